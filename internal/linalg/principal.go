package linalg

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// PrincipalDirections returns, as rows, at most count orthonormal directions along which the centred rows vary most.
// It leaves out those without variance. Subspace iteration finds them in time and memory linear in either side of x,
// exactly if x has a rank of about count, and otherwise up to a mixing of the last ones with their near equals.
func PrincipalDirections(centered *mat.Dense, count int, seed uint64) (*mat.Dense, error) {
	const spare, passes = 16, 2
	rows, columns := centered.Dims()
	random := rand.New(rand.NewPCG(seed, 0))
	mixes := mat.NewDense(min(count+spare, rows, columns), rows, nil)
	mixes.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, mixes)
	basis := Orthonormalize(Mul(mixes, centered))
	for range passes {
		basis = Orthonormalize(Mul(Mul(basis, centered.T()), centered))
	}

	coordinates := Mul(basis, centered.T())
	variances, vectors, err := Eigen(Mul(coordinates, coordinates.T()))
	if err != nil {
		return nil, err
	}
	kept := 1
	for kept < min(count, len(variances)) && variances[kept] > 1e-10*variances[0] {
		kept++
	}
	return Mul(Slice(vectors, 0, kept), basis), nil
}
