using System.Globalization;
using Aia.Epics.History;

namespace Aia.Tests.Epics.History;

public class TimeReaderTests
{
    /// <summary>Central Europe's rule, written out so that the tests need no zone database.</summary>
    private static readonly TimeZoneInfo Berlin =
        TimeZoneInfo.CreateCustomTimeZone("Berlin", TimeSpan.FromHours(1), "Berlin", "CET", "CEST",
    [
        TimeZoneInfo.AdjustmentRule.CreateAdjustmentRule(
            DateTime.MinValue.Date,
            DateTime.MaxValue.Date,
            TimeSpan.FromHours(1),
            TimeZoneInfo.TransitionTime.CreateFloatingDateRule(new(1, 1, 1, 2, 0, 0), 3, 5, DayOfWeek.Sunday),
            TimeZoneInfo.TransitionTime.CreateFloatingDateRule(new(1, 1, 1, 3, 0, 0), 10, 5, DayOfWeek.Sunday)),
    ]);

    [Theory]
    [InlineData("2024-03-21T14:05:00Z")]
    [InlineData("2024-03-21T14:05Z")]
    [InlineData("2024-03-21 09:05:00 -0500")]
    [InlineData("2024-03-21T19:35:00.000000000+05:30")]
    [InlineData("2024-03-21 14:05:00 UTC")]
    [InlineData(" 2024-03-21 15:05:00,000 ")]
    [InlineData("2024/3/21 15:05")]
    [InlineData("21.03.2024 15:05")]
    [InlineData("21/03/24 15:05")]
    [InlineData("3/21/2024 3:05:00 PM")]
    [InlineData("21-Mar-2024 15:05:00")]
    [InlineData("March 21, 2024 3:05 pm")]
    [InlineData("Thu Mar 21 15:05:00 2024")]
    [InlineData("Thu Mar 21 15:05:00 CET 2024")]
    [InlineData("2024-03-21 10:05 EDT")]
    [InlineData("202403211505")]
    [InlineData("20240321150500.0")]
    [InlineData("20240321_150500")]
    [InlineData("20240321T140500Z")]
    [InlineData("1.7110299e9")]
    [InlineData("1711029900")]
    [InlineData("1711029900.000")]
    [InlineData("1711029900000")]
    [InlineData("1711029900000000000")]
    public void Each_spelling_gives_the_same_moment(string text) =>
        Assert.Equal(new DateTimeOffset(2024, 3, 21, 14, 5, 0, TimeSpan.Zero), new TimeReader(Berlin).Read(text, 1));

    [Theory]
    [InlineData("2024-10-27 02:30:00", "+01:00 or +02:00")]
    [InlineData("2024-03-31 02:30:00", "never occurs")]
    [InlineData("03/04/2024 10:00", "3 April or 4 March")]
    [InlineData("2024-03-21 15:05 CST", "not a time")]
    [InlineData("2024-02-30 10:00", "not a time")]
    [InlineData("24-03-21 15:05", "not a time")]
    [InlineData("Mar 21 15:05", "not a time")]
    [InlineData("2024-03-21 15:05 XYZ", "not a time")]
    [InlineData("240321150500", "not a time")]
    [InlineData("2403211505", "yymmddhhmm")]
    [InlineData("15:05", "not a time")]
    [InlineData("45372.6", "not a time")]
    public void A_doubtful_time_is_named(string text, string hint)
    {
        var fault = Assert.Throws<HistoryException>(() => new TimeReader(Berlin).Read(text, 7));

        Assert.Equal(7, fault.Line);
        Assert.Contains(hint, fault.Message);
    }

    [Fact]
    public void The_date_order_is_given_or_learnt()
    {
        var learning = new TimeReader(TimeZoneInfo.Utc);
        learning.Read("31/03/2024", 1);

        Assert.Equal(4, learning.Read("01/04/2024", 2).Month);
        Assert.Equal(1, new TimeReader(TimeZoneInfo.Utc, DateOrder.Mdy).Read("01/04/2024", 1).Month);
        Assert.Throws<HistoryException>(() => learning.Read("04/13/2024", 3));
    }

    [Fact]
    public void An_abbreviation_tells_the_repeated_hour_apart() => Assert.Equal(
        TimeSpan.FromMinutes(40),
        new TimeReader(Berlin).Read("2025-10-26 02:10:00 CET", 1) - new TimeReader(Berlin).Read("2025-10-26 02:30:00 CEST", 1));

    [Fact]
    public void Summer_time_and_fractions_are_kept() =>
        Assert.Equal(
            "2024-07-01T10:00:00.1234567+00:00",
            new TimeReader(Berlin).Read("2024-07-01 12:00:00.123456789", 1).ToString("O", CultureInfo.InvariantCulture));
}
