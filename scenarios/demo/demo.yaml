# Eight wells on two manifolds, forecast for a year on OPM Flow.
# What holds the field back moves from lift gas to gas handling to water treatment.
name: demo
units: metric

reservoir: {type: flow, deck: DEMO.DATA}
forecast: {days: 365, step: 1}

fluid: {oil_api: 35, gas_gravity: 0.7, water_gravity: 1.03}
temperatures: {reservoir: 85, wellhead: 55, flowline: 40}
pipe_defaults: {roughness: 0.02 mm}

limits: {lift_gas: 120000}

separators:
  PLATFORM:
    pressure: 18
    limits: {gas: 900000, water: 1500}  # gas counts lift gas too

manifolds: [CREST, FLANK]

flowlines:
  crest-line: {from: CREST, to: PLATFORM, length: 3000, rise: 60, diameter: 8 in}
  flank-line: {from: FLANK, to: PLATFORM, length: 4500, rise: 60, diameter: 8 in}

well_defaults:
  tubing: {depth: 2000, diameter: 3.5 in}
  limits: {min_bhp: 90}

wells:
  # Under the gas cap: these flow by themselves.
  P1: {to: CREST}
  P2: {to: CREST}
  P3: {to: CREST}
  P4: {to: CREST}
  # Near the injectors: these need more lift gas as they water out.
  P5: {to: FLANK, gas_lift: {max: 80000}}
  P6: {to: FLANK, gas_lift: {max: 80000}}
  P7: {to: FLANK, gas_lift: {max: 80000}}
  P8: {to: FLANK, gas_lift: {max: 80000}}

# For reported cash flow alone: the plan maximises oil.
economics: {oil_price: 70 $/stb, water_cost: 2 $/stb, lift_gas_cost: 0.5 $/Mscf, discount_rate: 8%}
