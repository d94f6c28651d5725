"""The built-in mechanisms. Each is the function of that name, in the module of that name."""

BUILT_IN = (
    "clinching",
    "clinching_without_free_start",
    "vcg",
    "capped_vcg",
    "uniform_price",
    "pay_as_bid",
    "generalized_second_price",
    "greedy_liquid_welfare",
)
