repo:
  namespace: independent_trexio
  api: v2.0
