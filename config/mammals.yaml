# All mammals, from PanTHERIA, COMBINE, Amniote and AnAge: `lotka run --preset mammals`.
preset: mammals
# Without a network, name a folder that holds the files:
# databases: path/to/folder

prehistoric: false

filter:
  class: [Mammalia]

report:
  title: Population growth of mammals
