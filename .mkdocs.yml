site_name: Exactline
site_dir: build/site
theme:
  name: readthedocs
  highlightjs: false
exclude_docs: plans/
validation:
  anchors: warn
markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_signature_annotations: true
            separate_signature: true
            merge_init_into_class: true
            members_order: source
            heading_level: 3
nav:
  - index.md
  - Tutorials: [tutorial-planner.md, tutorial-researcher.md]
  - Planning: [lines.md, rebalancing.md, workspace.md, plant.md, loops.md, variation.md, files.md, rotation.md, flowshops.md, machines.md]
  - Research: [methods.md, parameters.md, features.md, proofs.md, models.md, formulations.md, experiments.md, results.md, references.md]
  - Python: [python.md, extending.md, examples.md, reference.md]
  - Development: [architecture.md, contributing.md]
