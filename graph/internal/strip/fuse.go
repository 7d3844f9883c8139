package strip

import "github.com/itdl-go/itdl/internal/simd"

// ordered lists the values that the sinks need, each after its operands.
func ordered(sinks []*Value) []*Value {
	var order []*Value
	seen := map[*Value]bool{}
	var visit func(v *Value)
	visit = func(v *Value) {
		if seen[v] {
			return
		}
		seen[v] = true
		for _, operand := range v.operands {
			visit(operand)
		}
		order = append(order, v)
	}
	for _, sink := range sinks {
		visit(sink)
	}
	return order
}

// Fuse merges operations that one kernel can do together. Merging changes the rounding, so
// plans that must agree to the bit are made of the same values, fused once for all their sinks.
func Fuse(sinks []*Value) {
	order, uses := ordered(sinks), map[*Value]int{}
	for _, v := range order {
		for _, operand := range v.operands {
			uses[operand]++
		}
	}
	for _, v := range order {
		for i := 0; i < len(v.operands); i++ {
			operand := v.operands[i]
			merged := v.maskDiagonal(i)
			if merged == nil && operand.role == mapRole && uses[operand] == 1 && operand.columns == v.extent {
				merged = v.absorb(i)
			}
			if merged != nil {
				*v, i = *merged, -1
			}
		}
	}
}

// absorb returns v with the work of operand i done in the same kernel, or nil if no kernel does both.
func (v *Value) absorb(i int) *Value {
	operand, outer := v.operands[i], v.entrywise
	inner, plainProduct := operand.entrywise, simd.Map{Op: simd.Times, Scale: 1}
	if v.role == sumRole && inner == plainProduct {
		return fold(simd.SumOfProducts, 0, v.extent, operand.operands...)
	}
	if v.role != mapRole {
		return nil
	}
	other := v.operands[len(v.operands)-1-i]
	switch {
	case outer.Op == simd.Copy && (inner.Shift == 0 || outer.Shift == 0): // Two shifts may be meant to round.
		inner.Scale, inner.Shift = outer.Scale*inner.Scale, outer.Scale*inner.Shift+outer.Shift
		return Map(inner, operand.operands...)
	case outer.Op == simd.Times && inner.Op == simd.Copy && inner.Shift == 0:
		outer.Scale *= inner.Scale
		return Map(outer, operand.operands[0], other)
	case outer.Op == simd.Times && inner.Op == simd.Times && inner.Shift == 0:
		outer.Op, outer.Scale = simd.TimesTimes, outer.Scale*inner.Scale
		return Map(outer, operand.operands[0], operand.operands[1], other)
	case outer.Op == simd.Plus && inner == plainProduct:
		outer.Op = simd.TimesPlus
		return Map(outer, operand.operands[0], operand.operands[1], other)
	}
	return nil
}

// maskDiagonal returns v as a change of the diagonal alone, if all it does is apply the mask NotItself in operand i.
func (v *Value) maskDiagonal(i int) *Value {
	if v.role != mapRole || v.operands[i].role != notItselfRole {
		return nil
	}
	switch m := v.entrywise; {
	case m == simd.Map{Op: simd.Times, Scale: 1}:
		return withDiagonal(v.operands[1-i], v.columns, func(entry float64) float64 { return 0 * entry })
	case m == simd.Map{Op: simd.Where, Scale: 1, Fill: m.Fill} && i == 1:
		return withDiagonal(v.operands[0], v.columns, func(float64) float64 { return m.Fill })
	}
	return nil
}
