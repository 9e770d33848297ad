using System.Numerics;
using System.Xml.Linq;
using RotorDaq.Core;
using RotorDaq.Dynamics.Rotors;
using RotorDaq.Reports.Plots;

namespace RotorDaq.Reports;

/// <summary>A rotor model's results as SVG, each under a drawing of the rotor as it was entered.</summary>
public static class RotorPlots
{
    private const double Height = 340;
    private const int MostLines = 8;
    private const string Along = "Along the shaft (m)";

    private const int MostRules = 12;

    /// <summary>From this many nodes, their markers would hide the line.</summary>
    private const int CrowdedNodes = 60;

    /// <summary>
    /// The sweep runs in this many steps to a fifth above the highest speed, and leaves out the first tenth.
    /// </summary>
    private const int SweepSteps = 400;
    private const double SweepReach = 1.2;
    private const int FirstSweepStep = 40;

    /// <summary>A logarithmic axis cannot show zero.</summary>
    private const double LeastMicrons = 1e-4;

    public static string Drawing(string title, Rotor rotor) => Sheet(title, rotor, []);

    public static string Modes(string title, Rotor rotor, RotorModes modes, Campbell? campbell)
    {
        var shapes = new Chart(
            modes.Rpm == 0 ? "Mode shapes at rest" : $"Mode shapes at {modes.Rpm:0} rpm",
            Along,
            "Deflection, relative to the largest"
        );
        foreach ((int k, RotorMode mode) in modes.Modes.Take(MostLines).Index())
        {
            // Turned so that the node which moves most is at its crest.
            Complex[] z = [.. mode.Shape.Zip(mode.Quadrature, (real, imaginary) => new Complex(real, imaginary))];
            Complex crest = z.MaxBy(Complex.Abs);
            string whirl = mode.Whirl is null ? "" : $" {mode.Whirl}".ToLowerInvariant();
            shapes.Line(
                $"{Prose.Number(mode.Hz, 4)} Hz{whirl}",
                rotor.Positions.Zip(z, (x, each) => (x, (each / crest).Real)),
                k,
                markers: z.Length < CrowdedNodes,
                dashed: mode.Whirl == Whirl.Backward
            );
        }

        return Sheet(
            title,
            rotor,
            [shapes.ToPanel(Svg.FullWidth, Height), .. campbell is null ? [] : Diagram(campbell)]
        );
    }

    /// <param name="nodes">The nodes for the Bode plot, from 1.</param>
    public static string Response(string title, Rotor rotor, IReadOnlyList<double> speeds, IReadOnlyList<int> nodes)
    {
        Complex[][] responses = [.. speeds.Select(rpm => rotor.Response(rpm))];
        var shape = new Chart("Deflected shape, when its largest deflection is upward", Along, "µm peak");
        foreach ((int k, int i) in SpeedsToDraw(responses).Index())
            shape.Line(
                $"{speeds[i]:0} rpm",
                Deflection(rotor, responses[i]),
                k,
                markers: rotor.Positions.Count < CrowdedNodes
            );
        shape.ShowLegend = true;
        if (speeds.Count < 3)
            return Sheet(title, rotor, [shape.ToPanel(Svg.FullWidth, Height)]);
        Chart amplitude = new("Bode plot: amplitude", "Speed (rpm)", "µm peak");
        Chart phase = Chart.Phase("Bode plot: phase");
        amplitude.Y.Minimum = 0;
        amplitude.ShowLegend = true;
        phase.ShowLegend = true;
        foreach ((int k, int node) in nodes.Index())
        {
            amplitude.Line(
                $"node {node}",
                speeds.Zip(responses, (rpm, z) => (rpm, 1e6 * z[node - 1].Magnitude)).OrderBy(point => point.rpm),
                k
            );
            phase.Dots(
                $"node {node}",
                speeds.Zip(responses, (rpm, z) => (rpm, Phasor.DegreesOf(z[node - 1]))).Where(point => point.rpm > 0),
                k
            );
        }

        return Sheet(
            title,
            rotor,
            [
                amplitude.ToPanel(Svg.HalfWidth, Height),
                phase.ToPanel(Svg.HalfWidth, Height),
                shape.ToPanel(Svg.FullWidth, Height),
            ]
        );
    }

    /// <summary>
    /// Before and after, along the shaft at the balancing speeds and over all speeds up to a fifth above them.
    /// </summary>
    public static string Balance(
        string title,
        Rotor rotor,
        IReadOnlyList<double> speeds,
        IReadOnlyList<Unbalance> corrections
    )
    {
        Chart along = new("Largest amplitude at the balancing speeds", Along, "µm peak");
        Chart sweep = new("Largest amplitude on the rotor, by speed", "Speed (rpm)", "µm peak", logY: true);
        along.Y.Minimum = 0;
        IEnumerable<double> swept = Enumerable
            .Range(FirstSweepStep, SweepSteps - FirstSweepStep + 1)
            .Select(step => SweepReach * speeds.Max() * step / SweepSteps);

        void Draw(string name, Unbalance[] load, int colour)
        {
            Complex[][] responses = [.. speeds.Select(rpm => rotor.Response(rpm, load))];
            double AtNode(int i) => 1e6 * responses.Max(z => z[i].Magnitude);
            double AtSpeed(double rpm) => Math.Max(LeastMicrons, 1e6 * rotor.Response(rpm, load).Max(Complex.Abs));
            bool markers = rotor.Positions.Count < CrowdedNodes;
            along.Line(name, rotor.Positions.Select((x, i) => (x, AtNode(i))), colour, markers);
            sweep.Line(name, swept.Select(rpm => (rpm, AtSpeed(rpm))), colour);
        }

        Draw("before", [.. rotor.Model.Unbalance], ColourIndex.Orange);
        Draw("after", [.. rotor.Model.Unbalance, .. corrections], ColourIndex.Blue);
        foreach (double rpm in speeds.Take(MostRules))
            sweep.Rule(rpm);
        foreach (Unbalance correction in corrections)
            along.Rule(rotor.Positions[correction.Node - 1], $"plane {correction.Node}");
        return Sheet(title, rotor, [along.ToPanel(Svg.HalfWidth, Height), sweep.ToPanel(Svg.HalfWidth, Height)]);
    }

    public static string Reduction(string title, Rotor rotor, Reduction reduction)
    {
        var chart = new Chart(
            "Mode shapes: lines for the full model, dots for the reduced one",
            Along,
            $"Deflection, relative to node {reduction.Nodes[0]}"
        );
        IEnumerable<(RotorMode, ReducedMode)> pairs = rotor.Modes(reduction.Nodes.Count).Modes.Zip(reduction.Modes);
        foreach ((int k, (RotorMode full, ReducedMode reduced)) in pairs.Take(MostLines).Index())
        {
            chart.Line(
                $"{Prose.Number(reduction.FullModes[k].Hz, 4)} Hz, reduced {Prose.Number(reduced.Hz, 4)} Hz",
                rotor.Positions.Zip(full.Shape, (x, u) => (x, u / full.Shape[reduction.Nodes[0] - 1])),
                k
            );
            chart.Dots(
                null,
                reduction.Nodes.Zip(reduced.Shape, (node, u) => (rotor.Positions[node - 1], u)),
                k,
                size: 4.5
            );
        }

        return Sheet(title, rotor, [chart.ToPanel(Svg.FullWidth, Height)]);
    }

    private static string Sheet(string title, Rotor rotor, IEnumerable<XElement> panels) =>
        Svg.Sheet(rotor.Model.Name ?? title, [RotorDrawing.Panel(rotor, Svg.FullWidth), .. panels]);

    /// <summary>The indices of all the speeds if they are few, or else of the peaks and the last.</summary>
    private static IEnumerable<int> SpeedsToDraw(Complex[][] responses)
    {
        if (responses.Length <= MostLines)
            return Enumerable.Range(0, responses.Length);
        double[] largest = [.. responses.Select(response => response.Max(Complex.Abs))];
        bool IsPeak(int i) => largest[i] > largest[i - 1] && largest[i] >= largest[i + 1];
        IEnumerable<int> peaks = Enumerable.Range(1, responses.Length - 2).Where(IsPeak);
        return peaks.Take(MostLines - 1).Append(responses.Length - 1);
    }

    private static IEnumerable<(double X, double Y)> Deflection(Rotor rotor, Complex[] z)
    {
        Complex back = Complex.FromPolarCoordinates(1e6, -z.MaxBy(Complex.Abs).Phase);
        return rotor.Positions.Zip(z, (x, each) => (x, (each * back).Real));
    }

    private static XElement[] Diagram(Campbell campbell)
    {
        Chart frequency = new("Campbell diagram", "Speed (rpm)", "Whirl frequency (Hz)");
        Chart damping = new("Damping: below zero is unstable", "Speed (rpm)", "Damping ratio (%)");
        frequency.Y.Minimum = 0;
        foreach (Whirl whirl in Enum.GetValues<Whirl>())
        {
            RotorMode[][] modes =
            [
                .. campbell.Speeds.Select(at => at.Modes.Where(mode => mode.Whirl == whirl).ToArray()),
            ];
            for (int rank = 0; rank < modes.Max(each => each.Length); rank++)
            {
                IEnumerable<(double, double)> Curve(Func<RotorMode, double> value) =>
                    campbell.Speeds.Zip(modes, (at, each) =>
                        (at.Rpm, rank < each.Length ? value(each[rank]) : double.NaN)
                    );
                string? name = rank == 0 ? $"{whirl}".ToLowerInvariant() : null;
                int colour = whirl == Whirl.Forward ? ColourIndex.Blue : ColourIndex.Green;
                bool dashed = whirl == Whirl.Backward;
                frequency.Line(name, Curve(mode => mode.Hz), colour, dashed: dashed);
                damping.Line(name, Curve(mode => 100 * mode.DampingRatio), colour, dashed: dashed);
            }
        }

        frequency.Line("1X", campbell.Speeds.Select(at => (at.Rpm, at.Rpm / 60)), ColourIndex.Black);
        frequency.Dots(
            "critical",
            campbell
                .CriticalSpeeds.Where(critical => critical.Whirl == Whirl.Forward)
                .Select(critical => (critical.Rpm, critical.Rpm / 60)),
            ColourIndex.Orange,
            size: 4.5
        );
        bool damped = campbell.Speeds.Any(at => at.Modes.Any(mode => mode.DampingRatio != 0));
        return damped
            ? [frequency.ToPanel(Svg.HalfWidth, height: 420), damping.ToPanel(Svg.HalfWidth, height: 420)]
            : [frequency.ToPanel(Svg.FullWidth, height: 420)];
    }
}
