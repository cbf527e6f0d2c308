site_name: RockCT
site_description: Petrophysical properties from CT scans of rock
site_dir: build/site
use_directory_urls: false  # so that the pages open from a folder, without a server

# Any warning fails the build, and these make a broken link, picture or anchor a warning.
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs  # comes with MkDocs, and carries its own fonts
  highlightjs: false  # that script would be fetched from the network
  navigation_depth: 2
extra_css: [site.css]

markdown_extensions:
  - tables
  - pymdownx.highlight:
      noclasses: true
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # Anchors are spelt as GitHub spells them, so that one link serves in both places.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

hooks: [Resources/site_hooks.py]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: null  # the docstrings are plain sentences
            heading_level: 3
            members_order: source
            separate_signature: true
            line_length: 80
            show_if_no_docstring: true
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            filters: ["!^_"]

nav:
  - Start here:
      - RockCT: index.md
      - Tutorial: tutorial.md
      - slicer.md
      - glossary.md
  - Core logs (RockStatic):
      - core-logs.md
      - slicer-static.md
      - rods.md
      - profile.md
      - plugs.md
      - registration.md
      - lithology.md
      - wells.md
  - Floods (RockDynamic):
      - floods.md
      - slicer-dynamic.md
      - flood-references.md
      - relperm.md
      - flood-comparison.md
  - Micro-CT (RockPermeability):
      - permeability.md
      - slicer-permeability.md
      - segmentation.md
      - drainage.md
  - Porosity (RockPorosity):
      - porosity.md
      - slicer-porosity.md
      - thin-sections.md
      - well-logs.md
      - comparison.md
  - How far to trust it:
      - scanning.md
      - methods.md
      - validation.md
      - samples.md
  - For maintainers:
      - architecture.md
      - publishing.md
  - Reference:
      - settings.md
      - settings-reference.md
      - tables.md
      - results.md
      - python.md
      - api.md
