import sympy
from hypothesis import given
from hypothesis import strategies as st

from certify.kernel.exact.field import ONE, exact, zeta
from certify.kernel.exact.matrix import Matrix, collect, coordinates
from tests.support.kernel import ket, matrix, named

ENTRIES = st.tuples(st.integers(-2, 2), st.integers(-1, 1))
ROW = st.lists(ENTRIES, min_size=3, max_size=3)
SQUARE = st.lists(ROW, min_size=3, max_size=3)


def gaussian(entry):
    return exact(entry[0]) + exact(entry[1]) * zeta(4)


def ours(rows):
    terms = (((i, j), gaussian(x)) for i, row in enumerate(rows) for j, x in enumerate(row))
    return Matrix.of(len(rows), terms)


def theirs(rows):
    return sympy.Matrix([[x + y * sympy.I for x, y in row] for row in rows])


def back(a):
    return ours([[tuple(map(int, x.as_real_imag())) for x in row] for row in a.expand().tolist()])


def rebuilt(size, factors):
    terms = (
        ((i, j), x.conjugate() * y * pivot.inverse())
        for pivot, row in factors
        for i, x in row.items()
        for j, y in row.items()
    )
    return Matrix.of(size, terms)


@given(SQUARE, SQUARE)
def test_operations_against_sympy(first, second):
    a, b, x, y = ours(first), ours(second), theirs(first), theirs(second)
    assert a + b == back(x + y)
    assert a @ b == back(x * y)
    assert a * zeta(4) == back(x * sympy.I)
    assert a.transpose() == back(x.T)
    assert a.trace() == gaussian(tuple(map(int, x.trace().as_real_imag())))
    assert [complex(z) for z in a.ball().entries()] == [complex(z) for z in x]


def test_kronecker_and_outer_products():
    expected = matrix("0,1,0,2; i,0,2*i,0; 0,0,0,3; 0,0,3*i,0")
    assert matrix("1,2; 0,3").kron(matrix("0,1; i,0")) == expected
    assert Matrix.outer(ket("1, i, 0")) == matrix("1,-i,0; i,1,0; 0,0,0")


@named(
    "text, hermitian, scalar",
    {
        "zero": ("0,0; 0,0", True, True),
        "scalar": ("sqrt(2),0; 0,sqrt(2)", True, True),
        "almost scalar": ("1,0; 0,1+1e-30", True, False),
        "zero corner": ("0,0; 0,1", True, False),
        "complex": ("1,i; -i,1", True, False),
        "symmetric only": ("1,i; i,1", False, False),
        "one-sided entry": ("1,0; 1e-30,1", False, False),
        "complex diagonal": ("1+1e-30*i,0; 0,1", False, False),
    },
)
def test_hermitian_and_scalar(text, hermitian, scalar):
    assert (matrix(text).is_hermitian(), matrix(text).is_scalar()) == (hermitian, scalar)


@named(
    "text, rank",
    {
        "zero": ("0,0; 0,0", 0),
        "zero first row": ("0,0; 0,1", 1),
        "projector": ("1,i; -i,1", 1),
        "definite by 1e-30": ("1,i; -i,1+1e-30", 2),
        "irrational pivot": ("sqrt(2),zeta(3); zeta(3)^2,sqrt(2)/2", 1),
        "zero pivot midway": ("1,1,1; 1,1,1; 1,1,2", 2),
        "fill-in": ("2,1,1; 1,1,0; 1,0,1", 2),
    },
)
def test_factor_gives_the_rank_and_the_matrix(text, rank):
    a = matrix(text)
    assert len(a.factor()) == rank
    assert rebuilt(a.size, a.factor()) == a


@named(
    "text",
    {
        "negative by 1e-30": "1,0; 0,-1e-30",
        "indefinite by 1e-30": "1,i; -i,1-1e-30",
        "irrational": "sqrt(2),1; 1,sqrt(2)/2-1e-30",
        "zero pivot with a row": "0,1e-30; 1e-30,1",
        "zero last pivot": "1,1e-30; 1e-30,0",
        "zero pivot midway": "1,1,1; 1,1,1+1e-30; 1,1+1e-30,2",
        "only through fill-in": "2-1e-30,1,1; 1,1,0; 1,0,1",
    },
)
def test_factor_refuses_what_is_not_positive(text):
    assert matrix(text).factor() is None


@given(st.lists(ROW, min_size=1, max_size=4))
def test_factor_of_a_gram_matrix(rows):
    k = theirs(rows)
    gram, rank = back(k.H * k), k.to_DM().rank()
    assert len(gram.factor()) == rank
    assert rebuilt(3, gram.factor()) == gram
    lowered = gram + matrix("-1e-30,0,0; 0,-1e-30,0; 0,0,-1e-30")
    assert (lowered.factor() is None) == (rank < 3)


@given(st.lists(ROW, min_size=1, max_size=6))
def test_coordinates_rebuild_each_vector_from_the_first_basis(rows):
    vectors = [collect(enumerate(map(gaussian, row))) for row in rows]
    found = coordinates(vectors, recipes=True)
    basis = [k for k, recipe in enumerate(found) if recipe == {k: ONE}]
    assert tuple(basis) == theirs(rows).T.to_DM().to_field().rref()[1]
    bare = coordinates(vectors, recipes=False)
    assert bare == [{k: ONE} if k in basis else {} for k in range(len(rows))]
    for vector, recipe in zip(vectors, found, strict=True):
        assert set(recipe) <= set(basis)
        terms = ((at, c * x) for k, c in recipe.items() for at, x in vectors[k].items())
        assert collect(terms) == vector
