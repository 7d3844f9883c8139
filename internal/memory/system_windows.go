package memory

import (
	"math"
	"unsafe"

	"golang.org/x/sys/windows"
)

var globalMemoryStatus = windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")

// available is what the process can still commit, which takes its job's limit into account.
func available(h heap) int64 {
	var status struct { // MEMORYSTATUSEX
		length, load                uint32
		totalPhysical, freePhysical uint64
		totalCommit, freeCommit     uint64
		totalVirtual, freeVirtual   uint64
		freeExtended                uint64
	}
	status.length = uint32(unsafe.Sizeof(status))
	if ok, _, _ := globalMemoryStatus.Call(uintptr(unsafe.Pointer(&status))); ok == 0 {
		return math.MaxInt64
	}
	return int64(min(status.freeCommit, status.freeVirtual)) + h.free
}
