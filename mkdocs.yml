# `make docs` builds this site into build/site. docs/site/hooks.py adds the pages from outside docs/.
site_name: preorder-nn
site_description: Pre-ordering for machine translation
site_dir: build/site
use_directory_urls: false  # so that the pages also open straight from the disk
exclude_docs: "*.py"
hooks: [docs/site/hooks.py]
watch: [README.md, CONTRIBUTING.md, preorder_nn, rule_baselines]
extra_css: [site/style.css]

# A pattern stands for every page that fits it and is not named earlier. A page's title is its first heading.
nav:
  - Home: index.md
  - tutorial*.md
  - Reordering:
      - reorderers.md
      - files*.md
      - text*.md
      - n-best*.md
      - alignment*.md
      - data.md
  - Training:
      - translators.md
      - training*.md
      - huggingface*.md
      - monotone.md
      - gpu.md
      - augment*.md
      - labels.md
  - Experiments:
      - comparing.md
      - comparing*.md
      - treelet*.md
  - Results:
      - results.md
      - translation-results*.md
      - neural-results*.md
  - Teachers:
      - teachers/*.md
  - Bundled models:
      - models/*.md
  - API reference:
      - api/package.md
      - api/*.md
  - Development:
      - upgrading.md
      - architecture.md
      - contributing.md
  - More:
      - "*.md"

validation:
  anchors: warn
  absolute_links: warn
  unrecognized_links: warn

theme:
  name: material
  font: false  # nothing is loaded from another host
  features: [content.code.copy, navigation.footer, search.highlight]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      toggle: {icon: material/weather-night, name: Switch to dark colours}
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      toggle: {icon: material/weather-sunny, name: Switch to light colours}

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # The same anchors as where the repository is browsed.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: google
            docstring_section_style: list
            extensions: [docs/site/doctests.py]
            filters: ["!^_", "^__call__$"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
