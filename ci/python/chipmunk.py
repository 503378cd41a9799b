import chipmunk as cp

space = cp.cpSpaceNew()
cp.cpSpaceSetGravity(space, cp.cpv(0, -100))
ground = cp.cpSegmentShapeNew(cp.cpSpaceGetStaticBody(space), cp.cpv(-20, 0), cp.cpv(20, 0), 0)
cp.cpSpaceAddShape(space, ground)
ball = cp.cpSpaceAddBody(space, cp.cpBodyNew(1, cp.cpMomentForCircle(1, 0, 5, cp.cpvzero)))
cp.cpBodySetPosition(ball, cp.cpVect(x=0, y=15))
cp.cpSpaceAddShape(space, cp.cpCircleShapeNew(ball, 5, cp.cpvzero))
del ground, ball
for _ in range(120):
    cp.cpSpaceStep(space, 1 / 60)
heights: list[float] = []
cp.cpSpaceEachBody(space, lambda body: heights.append(cp.cpBodyGetPosition(body).y))
assert len(heights) == 1 and abs(heights[0] - 5) < 0.2, heights
