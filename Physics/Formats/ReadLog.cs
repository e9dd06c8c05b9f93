using System.IO.Enumeration;
using Aia.Physics.Files;
using Aia.Physics.Lattices;

namespace Aia.Physics.Formats;

/// <summary>What one reading has opened, approximated and refused.</summary>
internal sealed class ReadLog(LatticeFileOptions options)
{
    private const int MaxFiles = 1000, MostRefusalsNamed = 10;

    private readonly OrderedDictionary<string, (SourceLocation Location, string Subject, HashSet<string> Subjects)> _notes = [];
    private readonly OrderedDictionary<string, SourceLocation> _refused = [];
    private long _characters;
    private bool _isMuted, _hasRefusedBend;

    public LatticeFileOptions Options => options;

    public List<string> Files { get; } = [];

    public DeviceFiles Devices => field ??= new(this);

    /// <summary>A file's text. The limits count all files together, so includes cannot multiply them.</summary>
    public string Open(string path)
    {
        var text = TextFile.Read(path);
        Files.Add(path);
        return Files.Count <= MaxFiles && (_characters += text.Length) <= TextFile.MaxBytes
            ? text
            : throw new InputException(new(path), $"the lattice reads more than {MaxFiles} files, or {TextFile.MaxBytes >> 20} MB in all");
    }

    /// <summary>Notes with the same message are listed once, at the first place, with the number of their subjects.</summary>
    public void Note(SourceLocation location, string subject, string message)
    {
        if (!_isMuted)
        {
            _notes.TryAdd(message, (location, subject, []));
            _notes[message].Subjects.Add(subject);
        }
    }

    /// <summary>Looks at parts of the file that may not be in the ring, and so deserve no notes.</summary>
    public T Muted<T>(Func<T> look)
    {
        _isMuted = true;
        var seen = look();
        _isMuted = false;
        return seen;
    }

    /// <summary>A cavity's setting. It is no reason to refuse a ring that may never be tracked with RF, so 0 stands for a fault.</summary>
    public double CavitySetting(SourceLocation location, string cavity, string setting, Func<string, double> read)
    {
        try
        {
            return read(setting);
        }
        catch (InputException)
        {
            Note(location, cavity, $"{setting} is not a number, and is taken as not given");
            return 0;
        }
    }

    /// <summary>Whether the options name this element or its type.</summary>
    public bool IsTreatedAsDrift(string name, string type) => options.Treatments.Keys.Any(pattern =>
        FileSystemName.MatchesSimpleExpression(pattern, name) || FileSystemName.MatchesSimpleExpression(pattern, type));

    /// <summary>A powered element that has no model: a drift if the options say so, and otherwise an error at the end.</summary>
    public Element Unmodelled(SourceLocation location, string name, string type, double lengthM, bool bends = false)
    {
        if (IsTreatedAsDrift(name, type))
        {
            Note(location, name, $"{type} is treated as a drift, as asked");
        }
        else
        {
            _refused.TryAdd($"{name} ({type})", location);
            _hasRefusedBend |= bends;
        }

        return new(name, ElementKind.Drift) { LengthM = lengthM };
    }

    /// <summary><paramref name="restCloses"/> says whether the other elements make a ring, or a cell of one.</summary>
    public void ThrowIfAnyRefused(bool restCloses)
    {
        if (_refused.Count > 0)
        {
            var more = _refused.Count > MostRefusalsNamed ? $" and {_refused.Count - MostRefusalsNamed} more" : "";
            var advice = restCloses && !_hasRefusedBend
                ? "Switch it off in the file, or have its name or type treated as a drift"
                : "The ring does not close without it: replace it in the file by ordinary magnets";
            var names = string.Join(", ", _refused.Keys.Take(MostRefusalsNamed));
            throw new InputException(_refused.GetAt(0).Value, $"cannot model {names}{more}. {advice}");
        }
    }

    public ImmutableArray<string> Notes() =>
        [.. _notes.Select(note => $"{note.Value.Location}: {Subjects(note.Value.Subject, note.Value.Subjects.Count)}: {note.Key}")];

    /// <summary>The first of a note's subjects, and the number of the rest.</summary>
    public static string Subjects(string first, int count) => count > 1 ? $"{first} and {count - 1} more" : first;
}
