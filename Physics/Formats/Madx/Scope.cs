using Aia.Physics.Files;

namespace Aia.Physics.Formats.Madx;

/// <summary>A number that was set with <c>=</c>, or an expression that was set with <c>:=</c> and is evaluated at each use.</summary>
internal sealed class Value(double number, ArraySegment<Token> deferred = default)
{
    public ArraySegment<Token> Deferred => deferred;

    public double Number { get; set; } = number;

    /// <summary>The <see cref="Scope"/> revision at which <see cref="Number"/> was evaluated.</summary>
    public long Revision { get; set; } = -1;

    public bool IsBeingEvaluated { get; set; }
}

/// <summary>An element or the beam, as defined so far. Each attribute is a list of values, or text.</summary>
internal sealed record Definition(
    string Name, string Type, SourceLocation Location, Dictionary<string, Value[]> Numbers, Dictionary<string, string> Texts);

/// <summary>Everything that a MAD-X file has defined, and the limits on evaluating it.</summary>
internal sealed class Scope
{
    /// <summary>Statements and operands in all. The LHC takes under a million.</summary>
    public const int MaxSteps = 5_000_000;

    private const int MaxNesting = 500;
    private const double ElectronMassGeV = 0.51099895e-3, ProtonMassGeV = 0.93827208816;

    private static readonly string[] TextAttributes =
        ["apertype", "type", "comments", "particle", "sequence", "from", "refer", "refpos", "next_sequ"];

    private readonly ReadLog _log;
    private long _revision, _steps;
    private int _nesting;

    public Scope(ReadLog log)
    {
        _log = log;
        (string Name, double Number)[] constants =
        [
            ("pi", Math.PI), ("twopi", Math.Tau), ("degrad", 180 / Math.PI), ("raddeg", Math.PI / 180), ("e", Math.E),
            ("amu0", 4e-7 * Math.PI), ("emass", ElectronMassGeV), ("pmass", ProtonMassGeV), ("nmass", 0.93956542052),
            ("umass", 0.93149410242), ("mumass", 0.1056583755), ("clight", 299_792_458), ("qelect", 1.602176634e-19),
            ("hbar", 6.582119569e-25), ("erad", 2.8179403262e-15), ("true", 1), ("false", 0),
        ];
        Variables =
            constants.ToDictionary(constant => constant.Name, constant => new Value(constant.Number), StringComparer.OrdinalIgnoreCase);
    }

    public Dictionary<string, Value> Variables { get; }

    public Dictionary<string, Definition> Elements { get; } = new(StringComparer.OrdinalIgnoreCase);

    public Dictionary<string, Sequence> Sequences { get; } = new(StringComparer.OrdinalIgnoreCase);

    public LineDefinitions Lines { get; } = new();

    /// <summary>Each element's AT, where it was last placed.</summary>
    public Dictionary<string, Value> Places { get; } = new(StringComparer.OrdinalIgnoreCase);

    public Definition Beam { get; } = new("beam", "beam", default, [], []);

    public bool IsMad8 { get; init; }

    /// <summary>MAD-X's option <c>rbarc</c>: an RBEND's L is its chord.</summary>
    public bool RbendLengthIsChord { get; set; } = true;

    /// <summary>The total energy, however the beam command gave it.</summary>
    public double? EnergyGeV => Stated("energy") ?? (Stated("pc") is { } pc ? double.Hypot(pc, MassGeV) : Stated("gamma") * MassGeV);

    private double MassGeV =>
        Stated("mass") ?? (Beam.Texts.GetValueOrDefault("particle") is "proton" or "antiproton" ? ProtonMassGeV : ElectronMassGeV);

    public Value ValueOf(ArraySegment<Token> expression, bool deferred) => deferred ? new(0, expression) : new(Evaluate(expression));

    public double Evaluate(ArraySegment<Token> expression) => new Expression(expression, this).Evaluate();

    /// <summary>A deferred value is remembered until anything is next set, so that a web of them is walked only once.</summary>
    public double Evaluate(Value value)
    {
        if (value.Deferred.Count == 0 || value.Revision == _revision)
        {
            return value.Number;
        }

        if (value.IsBeingEvaluated)
        {
            throw new InputException(value.Deferred[0].Location, $"'{value.Deferred.Excerpt()}' depends on itself");
        }

        try
        {
            value.IsBeingEvaluated = true;
            (value.Number, value.Revision) = (Evaluate(value.Deferred), _revision);
            return value.Number;
        }
        finally
        {
            value.IsBeingEvaluated = false;
        }
    }

    /// <summary>Has every deferred value evaluated again, with its notes, at its next use.</summary>
    public void Forget() => _revision++;

    public void Assign(string name, Value value)
    {
        Variables[name] = value;
        _revision++;
    }

    public void Set(Definition definition, Setting setting)
    {
        if (TextAttributes.Contains(setting.Name) || setting.Value is [{ Kind: TokenKind.Quoted }])
        {
            definition.Texts[setting.Name] = setting.Text.ToLowerInvariant();
            return;
        }

        definition.Numbers[setting.Name] = setting.Value switch
        {
            [] => [new(setting.IsNegated ? 0 : MadxElements.BareValue(definition.Type, setting.Name))],
            [{ Text: "{" }, .. var list, { Text: "}" }] => [.. list.Items().Select(item => ValueOf(item, setting.Deferred))],
            var expression => [ValueOf(expression, setting.Deferred)],
        };
        _revision++;
    }

    public double Variable(Token name) =>
        Variables.TryGetValue(name.Text, out var value)
            ? Evaluate(value)
            : Zero(name.Location, name.Text, "an undefined variable is taken as 0, as in MAD-X");

    public double Attribute(Token owner, string attribute)
    {
        // beam%ring is the beam of that sequence. All beams are taken as one.
        if (owner.Is("beam") || owner.Text.StartsWith("beam%", StringComparison.OrdinalIgnoreCase))
        {
            var (energy, mass) = (EnergyGeV ?? 1, MassGeV);
            var pc = Math.Sqrt((energy * energy) - (mass * mass));
            return attribute switch
            {
                "energy" => energy,
                "pc" => pc,
                "mass" => mass,
                "gamma" => energy / mass,
                "beta" => pc / energy,
                "brho" => pc / 0.299792458,
                _ => Stated(attribute) ?? double.NaN,
            };
        }

        return attribute == "at" ? Places.TryGetValue(owner.Text, out var at) ? Evaluate(at) : double.NaN
            : Elements.TryGetValue(owner.Text, out var element) ? Number(element, attribute) ?? 0
            : attribute == "l" && Sequences.TryGetValue(owner.Text, out var sequence) ? sequence.LengthM(this)
            : Zero(owner.Location, owner.Text, "an attribute of an undefined element is taken as 0, as in MAD-X");
    }

    public double? Number(Definition definition, string attribute) =>
        definition.Numbers.GetValueOrDefault(attribute) is [var first, ..] ? Evaluate(first) : null;

    public double Zero(SourceLocation location, string subject, string reason)
    {
        _log.Note(location, subject, reason);
        return 0;
    }

    /// <summary>Counts work against the limit.</summary>
    public void Spend(int steps, SourceLocation location)
    {
        if ((_steps += steps) > MaxSteps)
        {
            throw new InputException(location, $"reading takes more than {MaxSteps} steps; does a loop never end?");
        }
    }

    /// <summary>Counts one step, and one level of recursion until the result is disposed.</summary>
    public Nesting Enter(SourceLocation location)
    {
        Spend(1, location);
        if (_nesting == MaxNesting)
        {
            throw new InputException(location, $"expressions, blocks or positions are nested more than {MaxNesting} deep");
        }

        _nesting++;
        return new(this);
    }

    private double? Stated(string attribute) => Number(Beam, attribute);

    internal readonly struct Nesting(Scope scope) : IDisposable
    {
        public void Dispose() => scope._nesting--;
    }
}
