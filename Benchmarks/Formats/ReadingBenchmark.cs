using System.CommandLine;
using Aia.Physics.Formats;

namespace Aia.Benchmarks.Formats;

/// <summary>How the cost of reading grows with the ring, in each text format. Every element has its own definition.</summary>
internal static class ReadingBenchmark
{
    private const int Elements = 4000, Repeats = 4;

    private static readonly (string Extension, Func<int, string> Write)[] Formats =
    [
        ("lte", count => Each(count, i => $"Q{i}: KQUAD, L=0.5, K1=0.1\n") + $"R: LINE=({Each(count, i => $"Q{i},&\n")})"),
        ("madx", count => Each(count, i => $"k{i}=0.1; q{i}: quadrupole, l=0.5, k1:=k{i};\n") + $"r: sequence, l={count / 2};\n{Each(count, i => $"q{i}, at={(i + 0.5) / 2};\n")}endsequence;"),
        ("tfs", count => "* NAME KEYWORD S L K1L\n" + Each(count, i => $"\"Q{i}\" \"QUADRUPOLE\" {(i + 1) / 2.0} 0.5 0.05\n")),
        ("m", count => $"ring={{{Each(count, i => $"atquadrupole('Q{i}',0.5,0.1);...\n")}}};"),
        ("json", count => $"{{\"elements\": [{Each(count, i => $"{{\"FamName\": \"Q{i}\", \"Class\": \"Quadrupole\", \"Length\": 0.5, \"PolynomB\": [0, 0.1]}},\n")}]}}"),
    ];

    public static Command Create()
    {
        var command = new Command("read", $"Time to read {Elements} elements, about NSLS-II's number, and ten times as many.");
        command.SetAction(parsed =>
        {
            var (output, folder) = (parsed.InvocationConfiguration.Output, Directory.CreateTempSubdirectory("aia-read-"));
            output.WriteLine($"| Format | {Elements} elements (ms) | Ten times as many (ms) | Ratio |\n|---|---|---|---|");
            foreach (var (extension, write) in Formats)
            {
                var path = Path.Combine(folder.FullName, $"ring.{extension}");
                MeanMs(path, write(Elements), 10 * Repeats);
                var (small, large) = (MeanMs(path, write(Elements), 10 * Repeats), MeanMs(path, write(10 * Elements), Repeats));
                output.WriteLine($"| .{extension} | {small:F1} | {large:F1} | {large / small:F1} |");
            }

            folder.Delete(recursive: true);
        });
        return command;
    }

    private static string Each(int count, Func<int, string> text) => string.Concat(Enumerable.Range(0, count).Select(text));

    /// <summary>Processor time, which a busy machine disturbs least. Both sizes read as many elements in all.</summary>
    private static double MeanMs(string path, string text, int repeats)
    {
        File.WriteAllText(path, text);
        var start = Environment.CpuUsage.TotalTime;
        for (var i = 0; i < repeats; i++)
        {
            LatticeFile.Read(path, new());
        }

        return (Environment.CpuUsage.TotalTime - start).TotalMilliseconds / repeats;
    }
}
