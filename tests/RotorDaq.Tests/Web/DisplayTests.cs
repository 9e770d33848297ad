using RotorDaq.Balancing.Jobs;
using RotorDaq.Reports;
using RotorDaq.Reports.Plots;
using RotorDaq.Signals.Orders;

namespace RotorDaq.Tests.Web;

/// <summary>What pages show, where it can be checked without a browser.</summary>
public sealed class DisplayTests
{
    [Theory]
    [InlineData("7.5@#3", "7.5 g in hole 3")]
    [InlineData("5@30 + -2@100.5", "5 g at 30° + -2 g at 100.5°")]
    [InlineData("7,5 ∠ 30deg", "7.5 g at 30°")]
    [InlineData("5@30 r80", "5 g at 30° (radius 80 mm)")]
    [InlineData("5@2:05 + 1@12:00", "5 g at 2:05 + 1 g at 12:00")]
    [InlineData("0", "0")]
    public void A_weight_is_shown_with_its_place_as_it_was_given(string typed, string shown)
    {
        var weights = new Dictionary<string, Weights> { ["A"] = Weights.Parse(typed) };
        Assert.Equal($"plane A: {shown}", WeightWords.Of(new Job(), weights));
    }

    [Fact]
    public void The_ring_around_a_vector_holds_95_in_100_of_round_normal_errors()
    {
        const double StandardError = 0.2;
        Complex centre = At(3, 40);
        Assert.All(ConfidenceCircle.Outline(centre, StandardError), corner =>
        {
            double radius = (corner - centre).Magnitude;
            Near(0.95, 1 - Math.Exp(-Math.Pow(radius / StandardError, 2)), 0.001);
        });
    }

    [Fact]
    public void The_second_order_of_1500_rpm_is_at_50_Hz() => Assert.Equal(50, OrderFrequency.Hz(order: 2, rpm: 1500));
}
