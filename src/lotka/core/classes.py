"""The class of an animal, from its order or from another name for the class."""

# The class of an order that is not listed, but whose ending shows that it holds no mammals.
NOT_A_MAMMAL = "Unknown"

# Older names and suborders are listed too, as tables give them for orders.
_ORDERS = {
    "Mammalia": """
        Afrosoricida Artiodactyla Bibymalagasia Carnivora Cetacea Cetartiodactyla Chiroptera Cingulata Dasyuromorphia
        Dermoptera Didelphimorphia Diprotodontia Edentata Erinaceomorpha Eulipotyphla Fissipedia Hyracoidea Insectivora
        Lagomorpha Lemuriformes Lipotyphla Litopterna Lorisiformes Macroscelidea Marsupialia Megachiroptera
        Microbiotheria Microchiroptera Monotremata Mysticeti Notoryctemorphia Notoungulata Odontoceti Paucituberculata
        Peramelemorphia Perissodactyla Pholidota Pilosa Pinnipedia Primates Proboscidea Rodentia Ruminantia Scandentia
        Simiiformes Sirenia Soricomorpha Tarsiiformes Tubulidentata Ungulata Whippomorpha Xenarthra
        Bats Carnivore Carnivores Marsupials Primate Rodent Rodents Ungulate Ungulates""",
    "Aves": """
        Accipitriformes Aegotheliformes Aepyornithiformes Anseriformes Apodiformes Apterygiformes Bucerotiformes
        Caprimulgiformes Cariamiformes Casuariiformes Cathartiformes Charadriiformes Ciconiiformes Coliiformes
        Columbiformes Coraciiformes Craciformes Cuculiformes Dinornithiformes Eurypygiformes Falconiformes
        Galbuliformes Galliformes Gaviiformes Gruiformes Leptosomiformes Mesitornithiformes Musophagiformes
        Nyctibiiformes Opisthocomiformes Otidiformes Passeriformes Pelecaniformes Phaethontiformes Phoenicopteriformes
        Piciformes Podargiformes Podicipediformes Procellariiformes Psittaciformes Pterocliformes Pteroclidiformes
        Rheiformes Sphenisciformes Steatornithiformes Strigiformes Struthioniformes Suliformes Tinamiformes
        Trochiliformes Trogoniformes Turniciformes Upupiformes""",
    "Reptilia": """
        Amphisbaenia Chelonia Chelonii Crocodilia Crocodylia Lacertilia Ophidia Rhynchocephalia Sauria Serpentes
        Sphenodontia Sphenodontida Squamata Testudinata Testudines""",
    "Amphibia": "Anura Caudata Gymnophiona Salientia Urodela",
    "Actinopterygii": """
        Acanthuriformes Acipenseriformes Acropomatiformes Albuliformes Alepocephaliformes Amiiformes Anabantiformes
        Anguilliformes Argentiniformes Ateleopodiformes Atheriniformes Aulopiformes Batrachoidiformes Beloniformes
        Beryciformes Blenniiformes Callionymiformes Caproiformes Carangiformes Centrarchiformes Cetomimiformes
        Chaetodontiformes Characiformes Cichliformes Clupeiformes Cypriniformes Cyprinodontiformes Dactylopteriformes
        Elopiformes Ephippiformes Esociformes Gadiformes Galaxiiformes Gasterosteiformes Gerreiformes Gobiesociformes
        Gobiiformes Gonorynchiformes Gymnotiformes Hiodontiformes Holocentriformes Istiophoriformes Kurtiformes
        Labriformes Lampridiformes Lampriformes Lepidogalaxiiformes Lepisosteiformes Lobotiformes Lophiiformes
        Lutjaniformes Moroniformes Mugiliformes Mulliformes Myctophiformes Notacanthiformes Ophidiiformes Osmeriformes
        Osteoglossiformes Pempheriformes Perciformes Percopsiformes Pleuronectiformes Polymixiiformes Polypteriformes
        Priacanthiformes Saccopharyngiformes Salmoniformes Scombriformes Scorpaeniformes Semionotiformes Siluriformes
        Spariformes Stephanoberyciformes Stomiatiformes Stomiiformes Stylephoriformes Synbranchiformes Syngnathiformes
        Tetraodontiformes Trachichthyiformes Trachiniformes Uranoscopiformes Zeiformes""",
    "Chondrichthyes": """
        Carcharhiniformes Chimaeriformes Echinorhiniformes Heterodontiformes Hexanchiformes Lamniformes
        Myliobatiformes Orectolobiformes Pristiformes Pristiophoriformes Rajiformes Rhinobatiformes Rhinopristiformes
        Squaliformes Squatiniformes Torpediniformes""",
    "Sarcopterygii": "Ceratodontiformes Coelacanthiformes Lepidosireniformes",
    "Cephalaspidomorphi": "Petromyzontiformes",
    "Myxini": "Myxiniformes",
    "Insecta": """
        Archaeognatha Blattodea Coleoptera Dermaptera Diptera Embioptera Ephemeroptera Hemiptera Heteroptera Homoptera
        Hymenoptera Isoptera Lepidoptera Mantodea Mecoptera Megaloptera Neuroptera Odonata Orthoptera Phasmatodea
        Phasmida Phthiraptera Plecoptera Psocodea Psocoptera Raphidioptera Siphonaptera Strepsiptera Thysanoptera
        Trichoptera Zygentoma""",
    "Collembola": "Entomobryomorpha Poduromorpha Symphypleona",
    "Arachnida": """
        Acari Acarina Araneae Ixodida Mesostigmata Opiliones Pseudoscorpiones Sarcoptiformes Scorpiones Solifugae
        Trombidiformes""",
    "Merostomata": "Xiphosura Xiphosurida",
    "Malacostraca": "Amphipoda Cumacea Decapoda Euphausiacea Isopoda Mysida Stomatopoda",
    "Branchiopoda": "Anomopoda Anostraca Cladocera Diplostraca Notostraca",
    "Copepoda": "Calanoida Cyclopoida Harpacticoida Siphonostomatoida",
    "Thecostraca": "Balanomorpha Sessilia",
    "Bivalvia": """
        Adapedonta Arcida Cardiida Myida Myoida Mytilida Mytiloida Ostreida Ostreoida Pectinida Unionida Unionoida
        Venerida Veneroida""",
    "Gastropoda": """
        Archaeogastropoda Architaenioglossa Basommatophora Lepetellida Littorinimorpha Mesogastropoda Neogastropoda
        Nudibranchia Patellogastropoda Pulmonata Stylommatophora Trochida Vetigastropoda""",
    "Cephalopoda": "Myopsida Nautilida Octopoda Oegopsida Sepiida Teuthida",
    "Echinoidea": "Camarodonta Clypeasteroida Diadematoida Echinoida Spatangoida",
    "Asteroidea": "Forcipulatida Valvatida",
    "Holothuroidea": "Aspidochirotida Dendrochirotida Holothuriida Synallactida",
    "Anthozoa": "Actiniaria Alcyonacea Antipatharia Gorgonacea Scleractinia",
    "Clitellata": "Crassiclitellata Haplotaxida",
    "Polychaeta": "Phyllodocida Sabellida Spionida",
    "Chromadorea": "Rhabditida",
    "Eurotatoria": "Ploima",
}
_CLASS_OF = {order.lower(): name for name, orders in _ORDERS.items() for order in orders.split()}
_ENDINGS_OF_OTHER_CLASSES = ("iformes", "ptera", "poda")

_OTHER_NAMES = {
    "Mammalia": "Mammal Mammals Mammalian Eutheria Metatheria Placentalia Theria",
    "Aves": "Bird Birds Avian",
    "Reptilia": "Reptile Reptiles",
    "Amphibia": "Amphibian Amphibians Lissamphibia",
    "Fish": "Fishes",
    "Insecta": "Insect Insects",
}
CLASS_SYNONYMS = {other: name for name, others in _OTHER_NAMES.items() for other in others.split()}
_GROUPS = {
    *_CLASS_OF,
    *map(str.lower, (*_ORDERS, *_OTHER_NAMES, *CLASS_SYNONYMS)),
    *("all", "plants", "invertebrates", "vertebrates", "benthos", "plankton", "herpetofauna"),
}


def class_of_order(order: str) -> str:
    """The class, in any case of letters; `NOT_A_MAMMAL` or an empty string for an order that is not known."""
    name = order.strip().lower()
    return _CLASS_OF.get(name) or (NOT_A_MAMMAL if name.endswith(_ENDINGS_OF_OTHER_CLASSES) else "")


def is_group(name: str) -> bool:
    """Whether this names a class, an order or the like, and so cannot be a species."""
    words = name.lower().split()
    return bool(words) and words[-1] in _GROUPS and (len(words) == 1 or words[-1].endswith("s"))
