#include <gtest/gtest-spi.h>

#include "a.mockdefs.g.hpp"

using testing::_;
using testing::Return;

extern "C" int from_c(void);

TEST(Functions, EachKindReachesTheNewestMock) {
  MockAFunctions older;
  {
    MockAFunctions mock;
    EXPECT_CALL(mock, sayMocked(testing::StrEq("%d"))).WillOnce(Return(20));
    EXPECT_CALL(mock, next_byte()).WillOnce(Return(3));
    EXPECT_CALL(mock, moved(testing::Field(&point::x, 1), nullptr)).WillOnce(Return(point{0, 100}));
    EXPECT_EQ(from_c(), 123);
    EXPECT_CALL(mock, die(4)).WillOnce(testing::Throw(4));
    EXPECT_THROW(die(4), int);
  }
  EXPECT_CALL(older, manyMocked(_)).WillOnce([](const auto& all) { return std::get<15>(all); });
  EXPECT_EQ(many(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 9), 9);
  EXPECT_DEATH(panic(), "panic must not return");
}

TEST(Functions, ACallWithoutAMockFailsTheTest) { EXPECT_NONFATAL_FAILURE(install(nullptr), "install was called"); }
