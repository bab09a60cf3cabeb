# Two dry gas wells on one riser (Kosmidis et al. 2004, section 6).
# Values come from its Tables 5 and 6, unless marked "assumed" or "fitted".
# The paper's rates are in lbm/s. At the assumed gravity, 1 lbm/s is 1,617 Mscf/d.
name: paper-two-gas-wells
units: field

fluid: {gas_gravity: 0.7}  # assumed
temperatures: {reservoir: 180, wellhead: 120, flowline: 100}  # assumed
pipe_defaults: {correlation: no-slip}  # assumed

separators:
  SEP: {pressure: 1500, limits: {gas: 16170}}  # 10 lbm/s

manifolds: [M]

flowlines:
  # The diameter is fitted: a round size that puts the manifold within Table 6's pressures.
  L: {from: M, to: SEP, length: 2000, rise: 2000, diameter: 1.75}

# Table 6, as measured curves: Table 5 lacks the diameters from which to compute it.
well_defaults:
  to: M
  phase: gas
  curve:
    file: two_gas_wells.csv
    columns:
      gas: {name: gas_lbm_s, unit: Mscf/d, scale: 1617}

wells:
  W1: {}
  W2: {}
