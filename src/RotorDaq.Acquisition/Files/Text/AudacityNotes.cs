using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>Audacity's Sample Data Export has layouts that look like one column of samples, and are not.</summary>
internal static class AudacityNotes
{
    private static readonly (string Words, string Refusal)[] Unreadable =
    [
        ("values on dB scale", "Its samples are in dB, which loses their sign. Export them on the linear scale."),
        ("on alternate lines", "Its two channels share one column. Export them on the same line, or as WAV."),
        (
            "Left channel first then right",
            "Its two channels share one column. Export them on the same line, or as WAV."
        ),
    ];

    public static void RefuseUnreadable(IReadOnlyList<string> notes)
    {
        foreach (string note in notes)
        {
            foreach ((string words, string refusal) in Unreadable)
                Require.That(!note.Contains(words, StringComparison.OrdinalIgnoreCase), refusal);
        }
    }
}
