# Ten naturally flowing wells on two separators (Kosmidis et al. 2004, section 7.1).
# Values come from its Tables 12 to 14, unless marked "assumed".
name: paper-natural-flow
units: field

fluid: {oil_api: 35, gas_gravity: 0.7, water_gravity: 1.05}  # assumed
temperatures: {reservoir: 180, wellhead: 120, flowline: 100}  # assumed
pipe_defaults: {correlation: no-slip}  # assumed: of those tried, the nearest to Table 13

separators:
  A: {pressure: 600, limits: {oil: 15000, water: 5000, gas: 25000}}
  B: {pressure: 300, limits: {oil: 10000, water: 2000, gas: 18000}}

manifolds: [MA, MB]

# Assumed horizontal, which comes nearest to Table 13. Table 12 prints the lengths as vertical.
flowlines:
  LA: {from: MA, to: A, length: 5000, rise: 0, diameter: 5}
  LB: {from: MB, to: B, length: 5000, rise: 0, diameter: 5}

# Assumed: a well's vertical length is its tubing, and its horizontal length its own flow line.
# Table 14's GOR is read as scf/stb, and Table 13's gas as Mscf/d.
wells:
  W1:
    to: MA
    tubing: {depth: 3400, diameter: 4}
    flowline: {length: 2000, diameter: 4}
    inflow: {pressure: 1720, pi: 8, gor: 2, wor: 0.3}
  W2:
    to: MA
    tubing: {depth: 3000, diameter: 3.5}
    flowline: {length: 2000, diameter: 3.5}
    inflow: {pressure: 1700, pi: 8, gor: 2.5, wor: 0.1}
  W3:
    to: MA
    tubing: {depth: 3000, diameter: 3.5}
    flowline: {length: 2000, diameter: 3.5}
    inflow: {pressure: 1800, pi: 6, gor: 2, wor: 0.7}
  W4:
    to: MA
    tubing: {depth: 4000, diameter: 4}
    flowline: {length: 2500, diameter: 4}
    inflow: {pressure: 2000, pi: 6, gor: 3, wor: 0.3}
  W5:
    to: MA
    tubing: {depth: 4000, diameter: 4}
    flowline: {length: 2500, diameter: 4}
    inflow: {pressure: 2100, pi: 10, gor: 2, wor: 0.01}
  W6:
    to: MB
    tubing: {depth: 4000, diameter: 3.5}
    flowline: {length: 2500, diameter: 3.5}
    inflow: {pressure: 1200, pi: 7, gor: 1, wor: 0.01}
  W7:
    to: MB
    tubing: {depth: 4000, diameter: 4}
    flowline: {length: 2500, diameter: 4}
    inflow: {pressure: 1100, pi: 6.9, gor: 1.5, wor: 0.5}
  W8:
    to: MB
    tubing: {depth: 3000, diameter: 3.5}
    flowline: {length: 2000, diameter: 3.5}
    inflow: {pressure: 1000, pi: 6, gor: 2, wor: 0.5}
  W9:
    to: MB
    tubing: {depth: 3000, diameter: 4}
    flowline: {length: 2000, diameter: 4}
    inflow: {pressure: 1000, pi: 5, gor: 1, wor: 0.3}
  W10:
    to: MB
    tubing: {depth: 4000, diameter: 4}
    flowline: {length: 2500, diameter: 4}
    inflow: {pressure: 1100, pi: 6, gor: 1.5, wor: 0.5}
