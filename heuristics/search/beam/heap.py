"""A heap of records with the greatest `potential` on top. Its array has one spare place."""

from splitplan.common.compiler import Array, Record, inlined


@inlined
def push(heap: Array, size: int, child: Record) -> int:
    """Add a record. In a full heap it replaces the top, if it is lower. Returns the new size."""
    if size == len(heap) - 1:
        if child.potential < heap[0].potential:
            heap[size] = child
            sift_down(heap, size)
        return size
    slot = size
    while slot > 0 and heap[(slot - 1) // 2].potential < child.potential:
        heap[slot] = heap[(slot - 1) // 2]
        slot = (slot - 1) // 2
    heap[slot] = child
    return size + 1


@inlined
def sift_down(heap: Array, size: int) -> None:
    """Replace the top of a heap of `size` by the entry just after it."""
    slot = 0
    while 2 * slot + 1 < size:
        larger = 2 * slot + 1
        larger += larger + 1 < size and heap[larger + 1].potential > heap[larger].potential
        if heap[larger].potential <= heap[size].potential:
            break
        heap[slot], slot = heap[larger], larger
    heap[slot] = heap[size]
