# A study: which of three upgrades is worth most, on three realisations of the tanks?
scenario: tank.yaml
changes: {forecast: {step: 3 months}}  # in every member, for a quick answer

# What is uncertain. With a simulator, each would be a deck: `low: LOW.DATA`.
realisations:
  low:
    reservoir: {tanks: {Crest: {oil_in_place: 7.0e6}, Flank: {oil_in_place: 4.5e6}}}
  mid: {}
  high:
    reservoir: {tanks: {Crest: {oil_in_place: 11.5e6}, Flank: {oil_in_place: 8.0e6}}}

# What can be chosen. Gains are over the first.
cases:
  as-built: {}
  more-lift-gas:
    limits: {lift_gas: 240000}
  wider-flowlines:
    flowlines: {crest-line: {diameter: 10 in}, flank-line: {diameter: 10 in}}
  more-water-handling:
    separators: {PLATFORM: {limits: {water: 1000}}}
