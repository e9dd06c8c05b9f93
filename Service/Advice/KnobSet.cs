using Aia.Physics.Advice;
using Aia.Service.Machine;
using Aia.Service.Sites;
using Aia.Service.Sites.Binding;
using Aia.Service.Trials;

namespace Aia.Service.Advice;

/// <summary>A supply that would have been a knob, and why it is not.</summary>
internal readonly record struct LeftOut(Input Input, string Reason)
{
    public string Pv => SettingNames.PvOf(Input);
}

/// <summary>The supplies that advice may move in one state, singly or by family, and how far.</summary>
internal sealed class KnobSet
{
    /// <summary>A supply below this share of its usual value has tripped, or was turned off on purpose.</summary>
    private const double OffShare = 0.1;

    /// <summary>Values are rounded to this many digits, which an operator can type.</summary>
    private const int Digits = 6;

    /// <summary>A knob with less room than this is at the end of its range on both sides.</summary>
    private const double LeastRoom = 1e-4;

    private readonly ImmutableArray<ImmutableArray<Supply>> _knobs;

    public KnobSet(Site site, AdviceRequest request, MachineState state, MachineState reference, IEnumerable<InputProblem> problems)
    {
        var (options, names) = (request.Options, new SettingNames(site));
        var pinned = request.Pinned.Terms.SelectMany(term => term.Inputs).ToHashSet();
        var excluded = options.Exclude.SelectMany(name => names.Find(name)).ToHashSet();
        var doubts = problems.Where(problem => problem.Input is not null).ToLookup(problem => problem.Input!.Index);
        var chosen = Chosen(site, request, names)
            .DistinctBy(choice => choice.Input)
            .Select(choice => (choice.Input, choice.Family, Reason: Reason(choice.Input)))
            .ToList();
        LeftOut = [.. chosen.Where(choice => choice.Reason is not null).Select(choice => new LeftOut(choice.Input, choice.Reason!))];
        _knobs =
        [
            .. chosen.Where(choice => choice.Reason is null)
                .GroupBy(choice => options.Families ? choice.Family : choice.Input.Pv, choice => SupplyOf(choice.Input))
                .Select(family => family.ToImmutableArray())
                .Where(family => RangeOf(family) is var range && range.Upper - range.Lower > LeastRoom),
        ];
        Ranges = [.. _knobs.Select(RangeOf)];

        string? Reason(Input input) =>
            pinned.Contains(input) ? "pinned"
            : excluded.Contains(input) ? "excluded"
            : doubts[input.Index].FirstOrDefault() is { } doubt ? $"doubtful: {doubt.Message}"
            : IsOff(input, state[input.Index].Value, Usual(input, reference)) ? "tripped or off"
            : !double.IsFinite(SupplyOf(input).Scale) ? "at zero, with no range to take a share of"
            : null;

        Supply SupplyOf(Input input)
        {
            var value = state[input.Index].Value;
            return new(input, value, IsIdle(input, value) ? Math.Max(Math.Abs(input.Range.Min), Math.Abs(input.Range.Max)) : value);
        }

        // The margin leaves room for rounding.
        KnobRange RangeOf(ImmutableArray<Supply> family)
        {
            var most = (options.MaxChangePercent / 100) - 1e-5;
            return new(
                Math.Clamp(family.Max(supply => supply.Ends.Min()) + 1e-5, -most, 0),
                Math.Clamp(family.Min(supply => supply.Ends.Max()) - 1e-5, 0, most));
        }
    }

    public ImmutableArray<KnobRange> Ranges { get; }

    public ImmutableArray<LeftOut> LeftOut { get; }

    public bool HasQuadrupoles => _knobs.Any(family => family[0].Input.Kind == InputKind.Quadrupole);

    public static bool CanBeKnob(Site site, Input input) =>
        input.Kind is InputKind.Quadrupole or InputKind.Sextupole
        || (input.Kind == InputKind.Multipole && MagnetOf(site, input).Quantity == new Quantity(Component.Normal, 3));

    /// <summary>A setting's value in the reference; or its design value, where that is unknown or the supply was off even then.</summary>
    public static double Usual(Input input, MachineState reference) =>
        reference[input.Index] is { IsUsable: true, Value: var value } && !(input.IsSupply && IsOff(input, value, input.DesignValue))
            ? value
            : input.DesignValue;

    /// <summary>The supplies that move for these changes of the knobs.</summary>
    public IEnumerable<SettingChange> Changes(double[] changes) =>
        from knob in _knobs.Zip(changes)
        where knob.Second != 0
        from supply in knob.First
        select new SettingChange(supply.Input, supply.Value, supply.At(knob.Second)) into change
        where change.After != change.Before
        select change;

    private static bool IsOff(Input input, double value, double usual) =>
        Math.Abs(value) < OffShare * Math.Abs(usual) && !IsIdle(input, usual);

    private static bool IsIdle(Input input, double value) => Math.Abs(value) <= Math.Max(input.Deadband, input.Resolution);

    private static Magnet MagnetOf(Site site, Input input) =>
        site.Magnets.First(magnet => magnet.Windings.Any(winding => winding.Input == input.Index));

    /// <summary>Each name of the request is a family. Otherwise magnets of one design strength and length are.</summary>
    private static IEnumerable<(Input Input, string Family)> Chosen(Site site, AdviceRequest request, SettingNames names)
    {
        var named = request.Options.Knobs.SelectMany(name => names.Find(name), (name, input) => (input, name));
        var others = site.Inputs.Where(input => CanBeKnob(site, input)
            && (input.Kind == InputKind.Quadrupole ? request.Options.Quadrupoles : request.Options.Knobs.IsEmpty));
        return named.Concat(others.Select(input => (input, DesignOf(MagnetOf(site, input)))));

        string DesignOf(Magnet magnet)
        {
            var element = site.Lattice.Elements[magnet.Element];
            var strength = magnet.Quantity.Of(element);
            return $"{magnet.Quantity} {element.LengthM:G6} {(strength == 0 ? element.Name : strength.ToString("G6", null))}";
        }
    }

    /// <summary>
    /// A knob's change is a share of <paramref name="Scale"/>: the present value, or the full range of a supply that rests at zero.
    /// </summary>
    private readonly record struct Supply(Input Input, double Value, double Scale)
    {
        /// <summary>The changes that reach the two ends of its range.</summary>
        public double[] Ends => [(Input.Range.Min - Value) / Scale, (Input.Range.Max - Value) / Scale];

        public double At(double change)
        {
            var exact = Value + (change * Scale);
            var decimals = Digits - 1 - (int)Math.Floor(Math.Log10(Math.Abs(Scale)));
            return decimals > 15 ? exact : Math.Round(exact, Math.Max(0, decimals));
        }
    }
}
