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
      - file: book/pm_models/index
        sections:
          - file: book/pm_models/catalogue
          - file: book/pm_models/derivation
          - file: book/pm_models/theorems
          - file: book/pm_models/costs
          - file: book/pm_models/reproduction
          - file: book/pm_models/practice
      - file: book/unpunctual/index
        sections:
          - file: book/unpunctual/derivation
          - file: book/unpunctual/propositions
          - file: book/unpunctual/theorems
          - file: book/unpunctual/reproduction
          - file: book/unpunctual/calendar
          - file: book/unpunctual/finite
          - file: book/unpunctual/practice
      - file: book/warranty/index
        sections:
          - file: book/warranty/derivation
          - file: book/warranty/closed-forms
          - file: book/warranty/propositions
          - file: book/warranty/reproduction
          - file: book/warranty/observations
          - file: book/warranty/practice
  - caption: Using it
    chapters:
      - file: book/using/index
      - file: book/using/side-by-side
      - file: book/using/fleets
      - file: book/using/records
      - file: book/using/teaching
  - caption: Reference
    chapters:
      - file: book/reference/ledger
      - file: book/reference/errata
      - file: book/reference/library
      - file: book/reference/methods
      - file: book/reference/contributing
      - file: book/reference/bibliography
