# Channels of recording 1551 in place of the paper's four recordings, and the authors' observation.
# With its one repeat, the claims that need a scatter stay undecided.
observation: authors
repeats: 1
recordings:
  - {name: 1551-1, label: 1551 channel 1, dataset: 1551, channel: 1, group: distal}
  - {name: 1551-2, label: 1551 channel 2, dataset: 1551, channel: 2, group: distal}
  - {name: 1551-4, label: 1551 channel 4, dataset: 1551, channel: 4, group: proximal}
  - {name: 1551-5, label: 1551 channel 5, dataset: 1551, channel: 5, group: proximal}
extras:
  dataset: [1551]
