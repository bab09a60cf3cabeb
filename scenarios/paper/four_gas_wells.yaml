# Four dry gas wells, one too weak to flow (Kosmidis et al. 2004, section 6).
# Values come from its Table 10, unless marked "assumed".
name: paper-four-gas-wells
units: field

fluid: {gas_gravity: 0.7}  # assumed
temperatures: {reservoir: 180, wellhead: 120, flowline: 100}  # assumed
pipe_defaults: {correlation: no-slip}  # assumed

separators:
  SEP: {pressure: 1300}

# Assumed: four horizontal lines in a chain, with the strongest and the weakest well at its far end.
manifolds: [M1, M2, M3, M4]

flowlines:
  L1: {from: M1, to: M2, length: 8000, diameter: 3}
  L2: {from: M2, to: M3, length: 8000, diameter: 3}
  L3: {from: M3, to: M4, length: 8000, diameter: 3}
  L4: {from: M4, to: SEP, length: 8000, diameter: 3}

well_defaults:
  phase: gas
  tubing: {depth: 5000, diameter: 2.5}
  flowline: {length: 2000, diameter: 2.5}

# Assumed: `a` goes with the linear term, in Mscf/d. Appendix B has it the other way round,
# which misses Table 11's rates by a factor of ten or more.
wells:
  W1: {to: M1, inflow: {pressure: 3660, a: 793, b: 0.004}}
  W2: {to: M2, inflow: {pressure: 3000, a: 700, b: 0.003}}
  W3: {to: M3, inflow: {pressure: 2500, a: 650, b: 0.005}}
  W4: {to: M1, inflow: {pressure: 2300, a: 600, b: 0.003}}  # b is printed as 0003
