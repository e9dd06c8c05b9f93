using Aia.Physics.Files;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats.Writers;

/// <summary>What one writing has left out or changed, and the files that it needs beside its own.</summary>
internal sealed class WriteLog(string fileName, string title, ImmutableArray<string> remarks)
{
    private const int CommentWidth = 110;

    private readonly OrderedDictionary<string, (string First, HashSet<string> Subjects)> _notes = [];
    private readonly List<ExportedFile> _companions = [];

    public string Title => title;

    public ImmutableArray<string> Notes =>
        [.. remarks, .. _notes.Select(note => $"{ReadLog.Subjects(note.Value.First, note.Value.Subjects.Count)}: {note.Key}")];

    public static double EnergyGeV(Lattice lattice, Element device) =>
        lattice.EnergyGeV ?? throw new InputException($"{device.Name} is written by its field, so the ring's energy is needed.");

    /// <summary>Notes with the same message are listed once, with the number of their subjects.</summary>
    public void Note(string subject, string message)
    {
        _notes.TryAdd(message, (subject, []));
        _notes[message].Subjects.Add(subject);
    }

    /// <summary>Returns the file's name, which elegant can take without trouble.</summary>
    public string AddCompanion(string extension, string text)
    {
        var stem = string.Concat(Path.GetFileNameWithoutExtension(fileName).Select(c => char.IsAsciiLetterOrDigit(c) ? c : '_'));
        _companions.Add(new($"{stem}-map{_companions.Count + 1}{extension}", text));
        return _companions[^1].Name;
    }

    /// <summary>The title and the notes as comments of elegant or MAD-X. Nothing in them can end a comment or continue its line.</summary>
    public string Heading() => string.Concat(Notes.Prepend(title).SelectMany(Wrapped).Select(line => $"! {line}\n"));

    public LatticeExport Finish(string text) => new(new(fileName, text), [.. _companions], Notes);

    private static IEnumerable<string> Wrapped(string text)
    {
        var (plain, line) = (string.Concat(text.Select(c => c is >= ' ' and <= '~' and not ('&' or '"' or '*') ? c : ' ')), "");
        foreach (var word in plain.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            if (line.Length + word.Length > CommentWidth)
            {
                yield return line;
                line = " ";
            }

            line = line.Length == 0 ? word : $"{line} {word}";
        }

        yield return line;
    }
}
