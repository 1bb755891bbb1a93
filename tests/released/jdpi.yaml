format: 1
level: warning
fail-on: warning
baseline: baseline.json
specs: [specs/matcher.yaml]
dpis: [arraylist.dpi.json]
sources: [.]
exclude: ["*_Factory"]
suppress:
  - class: shop.Cart
    method: suppressed
    rule: arraylist-itr-not-sync
    reason: It leaves the loop right after the change.
