namespace RotorDaq.Diagnosis.Spectra;

/// <summary>The shaft's angle against time, as the moments at which it began each turn.</summary>
internal sealed class ShaftAngle
{
    private readonly double[] starts;

    /// <param name="starts">In seconds, rising, with the last turn's end.</param>
    public ShaftAngle(double[] starts)
    {
        this.starts = starts;
        const int TurnsAveraged = 4;
        int reach = Math.Min(TurnsAveraged, Turns);
        double[] speeds = [.. starts.Skip(reach).Select((end, turn) => reach / (end - starts[turn]))];
        Spread = (speeds.Max() - speeds.Min()) / Hz;
    }

    public int Turns => starts.Length - 1;

    public double Seconds => starts[^1] - starts[0];

    /// <summary>The mean speed.</summary>
    public double Hz => Turns / Seconds;

    /// <summary>From the lowest speed to the highest, as a share of the mean.</summary>
    public double Spread { get; }

    public static ShaftAngle Steady(double hz, double seconds) => Following(_ => hz, seconds);

    /// <param name="hzAt">The speed at a time.</param>
    public static ShaftAngle Following(Func<double, double> hzAt, double seconds)
    {
        List<double> starts = [];
        double now = 0;
        while (now <= seconds)
        {
            starts.Add(now);
            double middle = now + 0.5 / hzAt(now);
            now += 1 / hzAt(middle);
        }

        return new ShaftAngle([.. starts]);
    }

    /// <summary>The times of evenly spaced angles over some whole turns.</summary>
    public void FindTimes(int firstTurn, int turns, Span<double> times)
    {
        for (int i = 0; i < times.Length; i++)
        {
            double place = firstTurn + (double)i * turns / times.Length;
            int turn = (int)place;
            times[i] = double.Lerp(starts[turn], starts[turn + 1], place - turn);
        }
    }
}
