using System.Text.RegularExpressions;

namespace RotorDaq.Tests.Architecture;

public sealed partial class ManualTests
{
    private static IEnumerable<string> Pages => SourceFiles.Under("docs", "*.md").Append("README.md");

    [Theory]
    [InlineData("part the numbers", "separate the numbers")]
    [InlineData("in the folds", "in the closed sections")]
    [InlineData("Simulator fold", "Simulator section")]
    [InlineData("it is the will", "MQTT's last will message")]
    [InlineData("beyond how it was found", "since the job began")]
    [InlineData("from as found", "the total correction")]
    [InlineData("spoilt", "damaged")]
    public void The_manual_avoids_a_phrase_that_is_hard_in_a_second_language(string phrase, string better) =>
        SourceFiles.ExpectNone(
            Pages
                .Where(page => OnOneLine(page).Contains(phrase, StringComparison.OrdinalIgnoreCase))
                .Select(page => $"{page} says '{phrase}'. Write something like '{better}'.")
        );

    [Fact]
    public void Every_link_to_a_page_finds_the_page_and_its_heading() =>
        SourceFiles.ExpectNone(Pages.SelectMany(BrokenLinks));

    private static string OnOneLine(string page) => Spaces().Replace(SourceFiles.Read(page), " ");

    private static IEnumerable<string> BrokenLinks(string page)
    {
        foreach (Match link in LinkToPage().Matches(SourceFiles.Read(page)))
        {
            string file = link.Groups["file"].Value;
            string anchor = link.Groups["anchor"].Value;
            string target = file.Length == 0 ? page : Path.Combine(Path.GetDirectoryName(page)!, file);
            if (!File.Exists(Path.Combine(Folder.Repository, target)))
                yield return $"{page} links to {file}, which is missing.";
            else if (anchor.Length > 0 && !Anchors(target).Contains(anchor))
                yield return $"{page} links to {file}#{anchor}, but there is no such heading.";
        }
    }

    /// <summary>As GitHub makes them: in lower case, without punctuation, and with hyphens for spaces.</summary>
    private static IEnumerable<string> Anchors(string page) =>
        Heading()
            .Matches(SourceFiles.Read(page))
            .Select(heading => Punctuation().Replace(heading.Groups[1].Value, "").Replace(' ', '-').ToLowerInvariant());

    [GeneratedRegex(@"\]\((?<file>[\w./-]+\.md)?(#(?<anchor>[^)]+))?\)")]
    private static partial Regex LinkToPage();

    [GeneratedRegex(@"^#+ (.+)$", RegexOptions.Multiline)]
    private static partial Regex Heading();

    [GeneratedRegex(@"[^\w -]")]
    private static partial Regex Punctuation();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();
}
