"""What the Slicer modules share: their logic's child process, and their widgets' plumbing."""
