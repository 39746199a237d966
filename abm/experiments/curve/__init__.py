"""The DSO's revenue curve, for `spiral`, `sweep` and the app: `run` traces it, `tables` judges it, `report` tells."""
