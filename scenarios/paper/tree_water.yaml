# The tree, short of water capacity instead of gas capacity (Kosmidis et al. 2004, Table 17).
extends: tree.yaml
name: paper-tree-water

limits: {gas: null, water: 10000}
