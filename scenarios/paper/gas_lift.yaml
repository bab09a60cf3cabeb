# Thirteen gas-lifted wells on two separators (Kosmidis et al. 2004, section 7.2).
# Values come from its Table 15 and its text, unless marked "assumed".
name: paper-gas-lift
units: field

fluid: {oil_api: 35, gas_gravity: 0.7, water_gravity: 1.05}  # assumed
temperatures: {reservoir: 180, wellhead: 120, flowline: 100}  # assumed
pipe_defaults: {correlation: no-slip}  # assumed

objective: {oil_price: 10, lift_gas_cost: 0.0001}  # 10 $/stb and 0.1 $/MMscf

separators:
  A: {pressure: 300, limits: {oil: 15000, gas: 25000, water: 6000}}
  B: {pressure: 300, limits: {oil: 15000, gas: 15000, water: 4000}}

manifolds: [MA, MB]

flowlines:  # vertical, as Table 15 prints them
  LA: {from: MA, to: A, length: 5000, rise: 5000, diameter: 6}
  LB: {from: MB, to: B, length: 5000, rise: 5000, diameter: 6}

well_defaults:
  gas_lift: {max: 8000}
  # Assumed. With this GOR, and wells 1 to 6 on A, Table 16's rates about fill both gas capacities.
  inflow: {gor: 0.8, wor: 0.3}

# Assumed: each well's manifold; that its vertical length is its tubing, and its horizontal length
# its own flow line; and that it has a choke, which the paper leaves open.
wells:
  W1:
    to: MA
    tubing: {depth: 1000, diameter: 4}
    flowline: {length: 1000, diameter: 4}
    inflow: {pressure: 1920, pi: 13}
  W2:
    to: MA
    tubing: {depth: 2000, diameter: 4}
    flowline: {length: 1000, diameter: 4}
    inflow: {pressure: 1900, pi: 9}
  W3:
    to: MA
    tubing: {depth: 2700, diameter: 4}
    flowline: {length: 2500, diameter: 4}
    inflow: {pressure: 1800, pi: 6}
  W4:
    to: MA
    tubing: {depth: 2000, diameter: 4}
    flowline: {length: 3000, diameter: 4}
    inflow: {pressure: 1720, pi: 10}
  W5:
    to: MA
    tubing: {depth: 2000, diameter: 4}
    flowline: {length: 2500, diameter: 4}
    inflow: {pressure: 1600, pi: 5}
  W6:
    to: MA
    tubing: {depth: 2500, diameter: 4}
    flowline: {length: 2500, diameter: 4}
    inflow: {pressure: 1820, pi: 3}
  W7:
    to: MB
    tubing: {depth: 2000, diameter: 4}
    flowline: {length: 2000, diameter: 4}
    inflow: {pressure: 1420, pi: 4}
  W8:
    to: MB
    tubing: {depth: 3000, diameter: 4}
    flowline: {length: 2000, diameter: 4}
    inflow: {pressure: 1320, pi: 2}
  W9:
    to: MB
    tubing: {depth: 3000, diameter: 4}
    flowline: {length: 2000, diameter: 4}
    inflow: {pressure: 1450, pi: 3.5}
  W10:
    to: MB
    tubing: {depth: 2000, diameter: 4}
    flowline: {length: 1500, diameter: 4}
    inflow: {pressure: 1550, pi: 5.5}
  W11:
    to: MB
    tubing: {depth: 4000, diameter: 4}
    flowline: {length: 2000, diameter: 4}
    inflow: {pressure: 1720, pi: 10}
  W12:
    to: MB
    tubing: {depth: 1500, diameter: 4}
    flowline: {length: 2000, diameter: 4}
    inflow: {pressure: 1720, pi: 10}
  W13:
    to: MB
    tubing: {depth: 5000, diameter: 4}
    flowline: {length: 3000, diameter: 4}
    inflow: {pressure: 1520, pi: 8}
