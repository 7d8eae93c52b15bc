"""Python and kernels see the same record, also within its parts."""

import numpy as np
import pytest

from ltgs._jit import Batched, Floats, Integers, Part, Record, Size, kernel, lane_max, lane_sum, without_gil


class Inner(Part):
    rows = Size()
    x = Batched("rows", "columns")


class Base(Record):
    rows = Size()
    columns = Size()
    order = Integers("rows")
    scale = Floats()


class Outer(Base):
    first = Inner()
    second = Inner()


@kernel
def scale_into_second(record: Outer) -> tuple[float, float]:
    total = 0.0
    for i in range(record.second.rows):
        record.second.x[i, 8] = row = record.scale * record.first.x[record.order[i], 0]
        total += row
    return lane_sum(total), lane_max(total)


def example():
    return Outer(rows=4, columns=16, **{"first.rows": 3, "second.rows": 2})


def test_a_shape_takes_the_size_of_its_own_part_before_the_records():
    record = example()
    assert (record.order.shape, record.first.x.shape, record.second.x.shape) == ((4,), (3, 16), (2, 16))
    assert all(part.x.ctypes.data % 64 == 0 for part in (record.first, record.second))


def test_a_kernel_reads_and_writes_the_arrays_that_python_sees():
    record, x = example(), np.random.default_rng(0).random((3, 16))
    record.first.x, record.order, record.scale = x, [2, 0, 1, 1], 1.5
    expected = 1.5 * x[[2, 0], :8]
    assert scale_into_second(record) == pytest.approx((expected.sum(), expected.sum(axis=0).max()))
    assert np.array_equal(record.second.x, np.c_[np.zeros((2, 8)), expected])
    assert np.array_equal(record.first.x, x)


def test_a_misspelt_size_is_refused():
    with pytest.raises(TypeError, match=r"no size first\.row"):
        Outer(**{"first.row": 3})


def test_a_view_shares_the_arrays_and_a_kernel_runs_on_it_without_the_lock():
    record = example()
    record.first.x, record.order, record.scale = np.arange(3.0)[:, None], [2, 1, 0, 0], 1.5
    assert scale_into_second(example()) == (0, 0)  # this compiles the kernel
    assert without_gil(scale_into_second)(record.view(**{"second.rows": 1})) == (8 * 3.0, 3.0)
    assert record.second.x[:, 8].tolist() == [3, 0] and record.second.rows == 2
