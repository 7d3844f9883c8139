package hdf5

// unpackLZF expands Marc Lehmann's LZF, which h5py ships as a filter, into plain. It returns the part that was filled.
// A control byte below 32 starts so many literal bytes and one more. Any other starts a copy of earlier bytes:
// its top three bits are the length less 2, which a second byte adds to if they are all set, and its other five and
// the next byte are the distance less 1.
func (f *file) unpackLZF(plain, packed []byte) []byte {
	const literalLimit, longCopy = 32, 7
	done := 0
	for c := f.over(packed); len(c.rest) > 0; {
		control := c.int(1)
		if control < literalLimit {
			require(control < len(plain)-done)
			done += copy(plain[done:], c.bytes(control+1))
			continue
		}
		length := control >> 5
		if length == longCopy {
			length += c.int(1)
		}
		length += 2
		distance := control&31<<8 + c.int(1) + 1
		require(distance <= done && length <= len(plain)-done)
		for range length { // The source may overlap what is being written.
			plain[done] = plain[done-distance]
			done++
		}
	}
	return plain[:done]
}
