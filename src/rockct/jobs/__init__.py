"""One job a file: settings in, a result out, files written."""
