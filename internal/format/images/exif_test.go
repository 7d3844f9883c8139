package images

import "testing"

// FuzzOrientation requires any file to give an orientation that moves each pixel to a place of its own.
func FuzzOrientation(f *testing.F) {
	const tiff = "II*\x00\x08\x00\x00\x00\x01\x00\x12\x01\x03\x00\x01\x00\x00\x00\x06\x00\x00\x00\x00\x00\x00\x00"
	f.Add([]byte(tiff))
	f.Add([]byte("\xff\xd8\xff\xe1\x00\x22Exif\x00\x00" + tiff))
	f.Add([]byte("\x89PNG\r\n\x1a\n\x00\x00\x00\x1aeXIf" + tiff + "\x00\x00\x00\x00"))
	f.Fuzz(func(t *testing.T, content []byte) {
		const width, height = 3, 2
		turn := orientationOf(content)
		var isTaken [width * height]bool
		for i := range isTaken {
			place := turn.place(i%width, i/width, width, height)
			if isTaken[place] {
				t.Fatalf("orientation %v puts two pixels at %d", turn, place)
			}
			isTaken[place] = true
		}
	})
}
