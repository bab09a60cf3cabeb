# Twenty-five wells on a tree of flow lines, short of gas capacity (Kosmidis et al. 2004, 7.3).
# The paper gives the wells' names and kinds, the delivery pressure and the limit.
# Everything else is assumed, so its totals are not comparable with the paper's.
name: paper-tree
units: field

fluid: {oil_api: 35, gas_gravity: 0.7, water_gravity: 1.05}  # assumed
temperatures: {reservoir: 180, wellhead: 120, flowline: 100}  # assumed
pipe_defaults: {correlation: no-slip}  # assumed

limits: {gas: 110 MMscf/d}

separators:
  SEP: {pressure: 600}

manifolds: [M1, M2, M3, M4, M5, NORTH, SOUTH, HUB]  # assumed

flowlines:  # assumed
  L1: {from: M1, to: NORTH, length: 4000, diameter: 7}
  L2: {from: M2, to: NORTH, length: 5000, diameter: 7}
  L3: {from: M3, to: SOUTH, length: 5000, diameter: 7}
  L4: {from: M4, to: SOUTH, length: 3000, diameter: 7}
  L5: {from: M5, to: HUB, length: 4000, diameter: 6}
  LN: {from: NORTH, to: HUB, length: 6000, diameter: 10}
  LS: {from: SOUTH, to: HUB, length: 6000, diameter: 10}
  TRUNK: {from: HUB, to: SEP, length: 10000, rise: 300, diameter: 14}

# Assumed: the TB wells follow Table 15, 2,000 ft deeper so that they need lift gas and with
# assumed ratios; the NT wells follow Tables 12 and 14, the last five at 600 psi more.
wells:
  TB01:
    to: M1
    tubing: {depth: 3000, diameter: 4}
    flowline: {length: 1000, diameter: 4}
    gas_lift: {max: 8000}
    inflow: {pressure: 1920, pi: 13, gor: 0.3, wor: 0.1}
  TB02:
    to: M1
    tubing: {depth: 4000, diameter: 4}
    flowline: {length: 1000, diameter: 4}
    gas_lift: {max: 8000}
    inflow: {pressure: 1900, pi: 9, gor: 0.5, wor: 0.3}
  TB03:
    to: M1
    tubing: {depth: 4700, diameter: 4}
    flowline: {length: 2500, diameter: 4}
    gas_lift: {max: 8000}
    inflow: {pressure: 1800, pi: 6, gor: 0.8, wor: 0.6}
  TB04:
    to: M1
    tubing: {depth: 4000, diameter: 4}
    flowline: {length: 3000, diameter: 4}
    gas_lift: {max: 8000}
    inflow: {pressure: 1720, pi: 10, gor: 0.3, wor: 1}
  TB05:
    to: M1
    tubing: {depth: 4000, diameter: 4}
    flowline: {length: 2500, diameter: 4}
    gas_lift: {max: 8000}
    inflow: {pressure: 1600, pi: 5, gor: 0.5, wor: 0.1}
  TB06:
    to: M2
    tubing: {depth: 4500, diameter: 4}
    flowline: {length: 2500, diameter: 4}
    gas_lift: {max: 8000}
    inflow: {pressure: 1820, pi: 3, gor: 0.8, wor: 0.3}
  TB07:
    to: M2
    tubing: {depth: 4000, diameter: 4}
    flowline: {length: 2000, diameter: 4}
    gas_lift: {max: 8000}
    inflow: {pressure: 1420, pi: 4, gor: 0.3, wor: 0.6}
  TB08:
    to: M2
    tubing: {depth: 5000, diameter: 4}
    flowline: {length: 2000, diameter: 4}
    gas_lift: {max: 8000}
    inflow: {pressure: 1320, pi: 2, gor: 0.5, wor: 1}
  TB09:
    to: M2
    tubing: {depth: 5000, diameter: 4}
    flowline: {length: 2000, diameter: 4}
    gas_lift: {max: 8000}
    inflow: {pressure: 1450, pi: 3.5, gor: 0.8, wor: 0.1}
  TB10:
    to: M2
    tubing: {depth: 4000, diameter: 4}
    flowline: {length: 1500, diameter: 4}
    gas_lift: {max: 8000}
    inflow: {pressure: 1550, pi: 5.5, gor: 0.3, wor: 0.3}
  TB11:
    to: M3
    tubing: {depth: 6000, diameter: 4}
    flowline: {length: 2000, diameter: 4}
    gas_lift: {max: 8000}
    inflow: {pressure: 1720, pi: 10, gor: 0.5, wor: 0.6}
  TB12:
    to: M3
    tubing: {depth: 3500, diameter: 4}
    flowline: {length: 2000, diameter: 4}
    gas_lift: {max: 8000}
    inflow: {pressure: 1720, pi: 10, gor: 0.8, wor: 1}
  TB13:
    to: M3
    tubing: {depth: 7000, diameter: 4}
    flowline: {length: 3000, diameter: 4}
    gas_lift: {max: 8000}
    inflow: {pressure: 1520, pi: 8, gor: 0.3, wor: 0.1}
  TB14:
    to: M3
    tubing: {depth: 4000, diameter: 4}
    flowline: {length: 1000, diameter: 4}
    gas_lift: {max: 8000}
    inflow: {pressure: 1900, pi: 9, gor: 0.5, wor: 0.3}
  TB15:
    to: M3
    tubing: {depth: 4700, diameter: 4}
    flowline: {length: 2500, diameter: 4}
    gas_lift: {max: 8000}
    inflow: {pressure: 1800, pi: 6, gor: 0.8, wor: 0.6}
  NT01:
    to: M4
    tubing: {depth: 3400, diameter: 4}
    flowline: {length: 2000, diameter: 4}
    inflow: {pressure: 1720, pi: 8, gor: 2, wor: 0.3}
  NT02:
    to: M4
    tubing: {depth: 3000, diameter: 3.5}
    flowline: {length: 2000, diameter: 3.5}
    inflow: {pressure: 1700, pi: 8, gor: 2.5, wor: 0.1}
  NT03:
    to: M4
    tubing: {depth: 3000, diameter: 3.5}
    flowline: {length: 2000, diameter: 3.5}
    inflow: {pressure: 1800, pi: 6, gor: 2, wor: 0.7}
  NT04:
    to: M4
    tubing: {depth: 4000, diameter: 4}
    flowline: {length: 2500, diameter: 4}
    inflow: {pressure: 2000, pi: 6, gor: 3, wor: 0.3}
  NT05:
    to: M4
    tubing: {depth: 4000, diameter: 4}
    flowline: {length: 2500, diameter: 4}
    inflow: {pressure: 2100, pi: 10, gor: 2, wor: 0.01}
  NT06:
    to: M5
    tubing: {depth: 4000, diameter: 3.5}
    flowline: {length: 2500, diameter: 3.5}
    inflow: {pressure: 1800, pi: 7, gor: 1, wor: 0.01}
  NT07:
    to: M5
    tubing: {depth: 4000, diameter: 4}
    flowline: {length: 2500, diameter: 4}
    inflow: {pressure: 1700, pi: 6.9, gor: 1.5, wor: 0.5}
  NT08:
    to: M5
    tubing: {depth: 3000, diameter: 3.5}
    flowline: {length: 2000, diameter: 3.5}
    inflow: {pressure: 1600, pi: 6, gor: 2, wor: 0.5}
  NT09:
    to: M5
    tubing: {depth: 3000, diameter: 4}
    flowline: {length: 2000, diameter: 4}
    inflow: {pressure: 1600, pi: 5, gor: 1, wor: 0.3}
  NT10:
    to: M5
    tubing: {depth: 4000, diameter: 4}
    flowline: {length: 2500, diameter: 4}
    inflow: {pressure: 1700, pi: 6, gor: 1.5, wor: 0.5}
