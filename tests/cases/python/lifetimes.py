import copy
import gc

from checks import raises
from lifetimes import Counted, Label, Plan, Route, Shelf, Table, World, alive, fixedRoute, make


class Mine(Counted):
    def twice(self) -> int:
        return -1


def a_long_walk_makes_no_chain() -> None:
    row, seen = Table(100_000).first(), 0
    while row is not None:
        assert len(gc.get_referents(row)) <= 2
        row, seen = row.next(), seen + 1
    assert seen == 100_000


def an_owner_may_be_given_its_own_part() -> None:
    table = Table(1)
    table.mark(table.first())


def a_handle_keeps_its_owner() -> None:
    cursor = Table(1).top().again()
    assert (cursor.id(), copy.copy(cursor).id(), alive()) == (7, 7, 1)


def a_view_keeps_its_text() -> None:
    labels = [Label("x" * length) for length in range(40, 50)]
    assert labels[0].length() == 40


def a_setter_lets_go_and_an_adder_does_not() -> None:
    shelf = Shelf()
    for _ in range(5):
        shelf.setFront(Counted())
        shelf.look(Counted())
    assert alive() == 1
    shelf.add(Counted())
    shelf.add(Counted())
    assert alive() == 3
    raises(TypeError, "cannot take", shelf.add, None)


def what_cpp_takes_cannot_be_used() -> None:
    shelf = Shelf()
    for give in (shelf.adopt, shelf.store):
        item = make()
        give(item)
        raises(ValueError, "taken it over", item.twice)
    assert [each.id for each in shelf.owned()] == [0, 0]
    raises(ValueError, "not its only owner", Shelf().store, shelf.owned()[0])
    assert shelf.release().twice() == 0 and alive() == 1


def the_python_half_lives_as_long_as_cpp_needs_it() -> None:
    shelf = Shelf()
    shelf.share(Mine())
    shelf.store(Mine())
    gc.collect()
    assert (shelf.sharedTwice(), shelf.lastTwice()) == (-1, -1)
    assert isinstance(shelf.release(), Mine)


def what_cpp_destroys_cannot_be_used() -> None:
    shelf = Shelf()
    item = shelf.create()
    shelf.destroy(item)
    raises(ValueError, "closed", item.twice)


def a_cycle_through_a_plain_struct_is_collected() -> None:
    world = World()
    world.addPlan(Plan(row=world.row(), name="a" * 40))


def items_are_copies_and_constants_stay() -> None:
    route = Route(stops=[Counted()])
    before = route.stops
    route.stops = [Counted()] * 9
    route.home.id = 3
    assert (before[0].id, route.home.id) == (0, 3)
    raises(TypeError, "constant", setattr, Table(1).counted(), "id", 1)


for check in [value for value in globals().values() if getattr(value, "__module__", "") == __name__]:
    if not isinstance(check, type):
        check()
        gc.collect()
        assert alive() == 0, check
raises(TypeError, "constant", setattr, fixedRoute().home, "id", 1)
