import box2d


class Listener(box2d.b2ContactListener):
    touches = 0

    def BeginContact(self, contact: box2d.b2Contact) -> None:
        Listener.touches += 1


world = box2d.b2World(box2d.b2Vec2(0, -10))
world.SetContactListener(Listener())
floor = box2d.b2PolygonShape()
floor.SetAsBox(50, 1)
world.CreateBody(box2d.b2BodyDef()).CreateFixture(floor, 0)
definition = box2d.b2BodyDef()
definition.type = box2d.b2_dynamicBody
definition.position.Set(0, 8)
body = world.CreateBody(definition)
box = box2d.b2PolygonShape()
box.SetAsBox(1, 1)
body.CreateFixture(box, density=1)
for _ in range(180):
    world.Step(1 / 60, 6, 2)
assert abs((body.GetPosition() + box2d.b2Vec2(0, 0)).y - 2) < 0.05 and Listener.touches > 0
