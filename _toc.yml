format: jb-book
root: book/index
parts:
  - caption: Foundations
    chapters:
      - file: book/foundations/lifetimes
      - file: book/foundations/minimal-repair
      - file: book/foundations/renewal
      - file: book/foundations/policies
      - file: book/foundations/checks
      - file: book/foundations/notation
  - caption: The papers
    chapters:
      - file: book/defaulting/index
        sections:
          - file: book/defaulting/derivation
          - file: book/defaulting/propositions
          - file: book/defaulting/reproduction
          - file: book/defaulting/recursion
          - file: book/defaulting/practice
      - file: book/unavailability/index
        sections:
          - file: book/unavailability/derivation
          - file: book/unavailability/wear
          - file: book/unavailability/reproduction
          - file: book/unavailability/inspection
          - file: book/unavailability/basins
          - file: book/unavailability/practice
  - caption: Reference
    chapters:
      - file: book/reference/ledger
      - file: book/reference/errata
      - file: book/reference/library
      - file: book/reference/methods
      - file: book/reference/bibliography
