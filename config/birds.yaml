# All birds, from Amniote and AnAge: `lotka run --preset birds`.
preset: birds
# A folder with their files. The table of Bird et al., the bird tree and its crosswalk are used if they lie there too:
# databases: path/to/folder

filter:
  class: [Aves]

report:
  title: Population growth of birds
