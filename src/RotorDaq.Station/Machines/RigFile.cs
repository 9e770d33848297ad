using RotorDaq.Acquisition.Files;
using RotorDaq.Core;
using RotorDaq.Simulators.Rigs;

namespace RotorDaq.Station.Machines;

public static class RigFile
{
    /// <param name="path">Null for the built-in rig.</param>
    public static Rig Load(string? path)
    {
        if (path is null)
            return new Rig(new RigSettings());
        RigSettings settings = InputFile.ReadJson<RigSettings>(path);
        return InputException.At(path, () => new Rig(settings));
    }
}
