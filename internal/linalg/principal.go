package linalg

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// PrincipalDirections returns, as rows, at most count orthonormal directions along which the centred rows vary most.
// It leaves out those without variance. It works from the inner products of the rows or of the columns,
// whichever are fewer, so its time and memory are linear in the others.
func PrincipalDirections(centered *mat.Dense, count int, seed uint64) (*mat.Dense, error) {
	rows, columns := centered.Dims()
	if columns <= rows {
		return leadingVectors(gram(Transposed(centered)), count, seed)
	}
	mixes, err := leadingVectors(gram(centered), count, seed)
	if err != nil {
		return nil, err
	}
	directions := Mul(mixes, centered)
	for k := range directions.RawMatrix().Rows {
		Normalize(directions.RawRowView(k))
	}
	return directions, nil
}

// gram is m·mᵀ.
func gram(m *mat.Dense) *mat.Dense {
	rows, _ := m.Dims()
	products := mat.NewDense(rows, rows, nil)
	AddUpperProduct(products, m, m.T())
	Mirror(products)
	return products
}

// leadingVectors finds eigenvectors of a Gram matrix by subspace iteration, which for a few of them is far cheaper than
// [LeadingEigen]. They are exact if its rank is about count, and otherwise the last ones mix with their near equals.
func leadingVectors(products *mat.Dense, count int, seed uint64) (*mat.Dense, error) {
	const spare, passes = 16, 3
	n, _ := products.Dims()
	random := rand.New(rand.NewPCG(seed, 0))
	basis := mat.NewDense(min(count+spare, n), n, nil)
	basis.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, basis)
	for range passes {
		basis = Orthonormalize(Mul(basis, products))
	}

	values, vectors, err := Eigen(Mul(Mul(basis, products), basis.T()))
	if err != nil {
		return nil, err
	}
	kept := 1
	for kept < min(count, len(values)) && values[kept] > 1e-10*values[0] {
		kept++
	}
	return Mul(Slice(vectors, 0, kept), basis), nil
}
