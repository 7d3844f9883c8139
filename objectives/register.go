package objectives

import "github.com/itdl-go/itdl/internal/parameter"

type entry struct {
	objective Objective
	summary   string
}

// registry holds the built-in objectives, and then those of Register.
var registry = newRegistry()

func newRegistry() *parameter.Registry[entry] {
	tuningOfEntry := func(e entry) parameter.Tuning { return tuningOf(e.objective) }
	return parameter.NewRegistry("objective", "objectives.Register", tuningOfEntry, builtIn...).
		Replaceable("circle", "infonce", "infomax", "evidence")
}

var builtIn = []entry{
	{QMI(), "quadratic mutual information, the paper's I_Q"},
	{BalancedQMI(), "I_Q with equal class priors"},
	{CauchySchwarzQMI(), "Cauchy-Schwarz quadratic mutual information"},
	{ShannonMI(), "Shannon mutual information from kernel densities (eq. 7)"},
	{NCA(), "neighbourhood components analysis: soft nearest-neighbour accuracy"},
	{Student(), "log chance of a neighbour of the own class, under a Student-t kernel"},
	{SupCon(), "supervised contrastive loss on cosines"},
	{Contrastive(), "pulls a class together, and pushes others beyond a margin"},
	{Triplet(), "triplet margin, with the hardest positive and negative in the batch"},
	{MultiSimilarity(), "multi-similarity loss on cosines, with its mining"},
	{Circle(), "circle loss on cosines, which weighs each pair by how far it is from its goal"},
	{InfoNCE(), "contrastive loss between the copies of each sample; it reads no labels"},
	{InfoMax(), "information between unlabelled samples and the classes that their neighbours give them"},
	{Evidence(), "how well a Gaussian process on the codes explains the labels"},
	{Softmax(), "log-likelihood of a linear classifier that is learned with the atoms"},
	{ProxyNCA(), "NCA against a learned point for each class"},
	{CKA(), "centred alignment of the codes' kernel with the labels'"},
	{MCR2(), "maximal coding rate reduction"},
	{LDA(), "linear discriminant analysis: tr(S_total⁻¹ S_between)"},
	{Fisher(), "between-class share of the codes' variance"},
	{Reconstruction(), "share of the signals' energy that the atoms capture (the paper's λ₃ term)"},
	{Incoherence(), "minus the mean squared cosine between atoms, for a free Φ"},
}

// Register makes objectives known to [Parse] and [Names], and so to the command line and to saved models:
//
//	func main() {
//		objectives.Register(mine)
//		cli.Main()
//	}
//
// Names, also those of parameters and their words, are lower-case letters, digits, hyphens and underscores,
// and begin with a letter.
// Register panics if a name is not so or is taken, or if a default is out of its range:
// those are mistakes in the program.
// But an objective takes the place of a built-in one of its name that is newer than Register, such as circle.
func Register(objectives ...Objective) {
	for _, objective := range objectives {
		if objective == nil {
			panic("objectives.Register: " + errNil.Error())
		}
		registry.Add(entry{objective, "registered by this program"})
	}
}

// Names lists the built-in objectives, and then the registered ones.
func Names() []string { return registry.Names() }

// Summary describes one of [Names] in a line. It is empty for any other name.
func Summary(name string) string {
	found, _ := registry.Find(name) // An unknown name gives the zero entry.
	return found.summary
}
