"""How plants and laboratories name substances. Keys are in lower case, without spaces and hyphens."""

import re

_SHORTHAND = {
    "75-05-8": "acn mecn",  # acetonitrile
    "5614-37-9": "cpme",  # cyclopentyl methyl ether
    "75-09-2": "dcm mdc mecl2",  # dichloromethane
    "462-95-3": "dem",  # diethoxymethane
    "141-78-6": "etoac etac acoet",  # ethyl acetate
    "67-63-0": "ipa iproh",  # isopropanol
    "109-99-9": "thf",  # tetrahydrofuran
    "107-21-1": "eg meg",  # ethylene glycol
    "111-46-6": "deg",  # diethylene glycol
    "112-27-6": "teg",  # triethylene glycol
    "57-55-6": "pg mpg",  # 1,2-propanediol
    "504-63-2": "pdo",  # 1,3-propanediol
    "110-63-4": "bdo",  # 1,4-butanediol
    "616-38-6": "dmc",  # dimethyl carbonate
    "105-58-8": "dec",  # diethyl carbonate
    "623-53-0": "emc",  # ethyl methyl carbonate
    "115-10-6": "dme",  # dimethyl ether
    "108-87-2": "mch",  # methylcyclohexane
    "96-47-9": "2methf methf 2mthf mthf",  # 2-methyltetrahydrofuran
    "80-62-6": "mma",  # methyl methacrylate
    "108-05-4": "vam vac",  # vinyl acetate
    "64-19-7": "hac hoac acoh gaa",  # acetic acid
    "108-24-7": "ac2o",  # acetic anhydride
    "79-20-9": "meoac meac",  # methyl acetate
    "123-86-4": "buoac buac nbuoac nbuac nbac",  # butyl acetate
    "108-21-4": "ipac iproac",  # isopropyl acetate
    "67-56-1": "meoh",  # methanol
    "64-17-5": "etoh",  # ethanol
    "71-23-8": "proh nproh npa",  # 1-propanol
    "71-36-3": "buoh nbuoh nba",  # 1-butanol
    "78-83-1": "ibuoh iba",  # isobutanol
    "78-92-2": "sbuoh 2buoh sba",  # 2-butanol
    "75-65-0": "tbuoh tba",  # tert-butanol
    "78-93-3": "mek",  # 2-butanone
    "108-10-1": "mibk",  # methyl isobutyl ketone
    "563-80-4": "mipk",  # methyl isopropyl ketone
    "108-83-8": "dibk",  # diisobutyl ketone
    "108-11-2": "mibc",  # methyl isobutyl carbinol
    "1634-04-4": "mtbe tbme",  # methyl tert-butyl ether
    "637-92-3": "etbe",  # ethyl tert-butyl ether
    "994-05-8": "tame",  # tert-amyl methyl ether
    "108-20-3": "dipe ipe",  # diisopropyl ether
    "60-29-7": "dee et2o",  # diethyl ether
    "68-12-2": "dmf",  # dimethylformamide
    "127-19-5": "dmac",  # n,n-dimethylacetamide
    "67-68-5": "dmso",  # dimethyl sulfoxide
    "872-50-4": "nmp",  # n-methyl-2-pyrrolidone
    "4394-85-8": "nfm",  # n-formylmorpholine
    "96-48-0": "gbl",  # gamma-butyrolactone
    "107-06-2": "dce edc",  # 1,2-dichloroethane
    "108-90-7": "mcb phcl",  # chlorobenzene
    "95-50-1": "odcb",  # 1,2-dichlorobenzene
    "127-18-4": "pce perc",  # tetrachloroethylene
    "56-23-5": "ctc",  # carbon tetrachloride
    "75-01-4": "vcm",  # vinyl chloride
    "108-88-3": "phme tol",  # toluene
    "71-43-2": "phh",  # benzene
    "108-95-2": "phoh",  # phenol
    "106-42-3": "px",  # p-xylene
    "95-47-6": "ox",  # o-xylene
    "108-38-3": "mx",  # m-xylene
    "100-42-5": "sm",  # styrene
    "75-21-8": "eo",  # ethylene oxide
    "75-56-9": "po",  # propylene oxide
    "100-41-4": "eb",  # ethylbenzene
    "141-43-5": "mea",  # ethanolamine
    "105-59-9": "mdea",  # methyldiethanolamine
    "121-44-8": "et3n net3",  # triethylamine
    "7087-68-5": "dipea",  # n,n-diisopropylethylamine
    "76-05-1": "tfa",  # trifluoroacetic acid
    "75-89-8": "tfe",  # 2,2,2-trifluoroethanol
    "107-98-2": "pgme",  # 1-methoxy-2-propanol
    "108-65-6": "pgmea",  # propylene glycol methyl ether acetate
    "111-76-2": "egbe",  # 2-butoxyethanol
    "106-89-8": "ech",  # epichlorohydrin
    "104-76-7": "2eh",  # 2-ethylhexanol
    "109-87-5": "dmm",  # dimethoxymethane
    "107-46-0": "hmdso",  # hexamethyldisiloxane
}
ABBREVIATIONS = {short: cas for cas, forms in _SHORTHAND.items() for short in forms.split()}
ALSO = {"dme": "1,2-dimethoxyethane", "tba": "tributylamine", "tfe": "tetrafluoroethylene"}
"""The rarer meaning of an abbreviation, which a warning names."""
AMBIGUOUS = {
    "tea": ("triethylamine", "triethanolamine"),
    "dea": ("diethylamine", "diethanolamine"),
    "dma": ("dimethylamine", "dimethylacetamide"),
    "dipa": ("diisopropylamine", "diisopropanolamine"),
    "tma": ("trimethylamine", "trimellitic anhydride"),
    "ea": ("ethyl acetate", "ethyl acrylate"),
    "ma": ("methyl acetate", "methyl acrylate", "maleic anhydride"),
    "ba": ("butyl acetate", "butyl acrylate", "benzyl alcohol"),
    "aa": ("acetic acid", "acrylic acid"),
    "tce": ("trichloroethylene", "1,1,1-trichloroethane", "tetrachloroethylene"),
    "tca": ("1,1,1-trichloroethane", "trichloroacetic acid"),
    "an": ("acrylonitrile", "acetonitrile"),
    "dcb": ("1,2-dichlorobenzene", "1,3-dichlorobenzene", "1,4-dichlorobenzene"),
    "dms": ("dimethyl sulfide", "dimethyl sulfate"),
    "mc": ("dichloromethane", "chloromethane"),
}
BLENDS = re.compile(
    r"\b(pet(roleum)?\.? ?(ether|spirits?|benzine?)|ligroine?|benzine?|naphtha|gasoline|petrol|keros[ei]ne|diesel"
    r"|(white|mineral|methylated|surgical|rectified) spirits?|(fusel|mineral|crude|fuel|gas|pine|light|paraffin) oils?"
    r"|fusel|paraffin( wax)?$|turpentine|(denatured|rubbing) (alcohol|ethanol)|vinegar|formalin|brine"
    r"|antifreeze|thinners?|natural gas|jet fuel|stoddard|lpg|lng|btex|btx|^ims$|^air$"
    r"|mixed|mixtures?|isomers|blend"
    r"|isopar|norpar|exxsol|shellsol|solvesso|varsol|skellysolve|dowtherm|therminol|selexol|freon$)\b"
    r"|(anes|enes|anols|cresols|alcohols|glycols|acetates)$"
)
"""Cuts, solutions, trade products, and plurals such as "hexanes", which are mixtures of isomers."""
TRIVIAL_NAMES = {"glycerin", "glycerine", "dioxane", "methylal", "monoglyme", "diglyme", "glyme", "tetralin", "decalin"}
TRIVIAL_NAMES |= {"sulfolane", "furfural", "cumene", "mesitylene", "anisole", "chloroform", "steam", "isooctane"}
LOCANTS = re.compile(r"^(\d(,\d)*|[omp]|ortho|meta|para|cis|trans|sec|tert)-")
_STEMS = "meth eth prop but pent hex hept oct non dec undec dodec form acet propion butyr valer amyl vinyl allyl acryl "
_STEMS += "benz phen tolu xyl styr pyrid pyrrolid furan furfur lact morphol anil carbon sulf chlor brom fluor iod"
_PREFIXES = "mono di tri tetra penta hexa per iso neo cyclo sec tert cis trans gamma hydro hydroxy nitro amino cyano"
_ENDINGS = "an en yl oxy ol al ane ene yne one ate ide ine ic oic oate o adiene diol triol amine amide nitrile oxide"
_CLASSES = "acid alcohol ether ester ketone aldehyde anhydride glycol"
_STEM, _PREFIX, _ENDING, _CLASS = (
    f"(?:{'|'.join(sorted(words.split(), key=len, reverse=True))})" for words in (_STEMS, _PREFIXES, _ENDINGS, _CLASSES)
)
SYSTEMATIC = re.compile(
    rf"(?=.{{6,60}}$)(?:n,n|[nompsti])?(?:{_PREFIX}|{_STEM}|(?<=\w){_ENDING}|(?<=\w){_CLASS}|[\d,()])+"
    r"(?:(?<=e)|(?<=[aoy]l)|(?<=acid)|(?<=er))"
)
"""A name that is built from the parts of chemical names alone, and so says what the molecule is."""
