using Aia.Epics.ChannelAccess;
using Aia.Physics.Files;
using Aia.Physics.Lattices;
using Aia.Service.Sites.Options;
using Aia.Service.Sites.Tables;

namespace Aia.Service.Sites.Binding;

/// <summary>Describes each input: its name for operators, its design value, its range and its deadband.</summary>
internal sealed class InputCatalogue(
    SiteFile options, OrbitMode mode, Lattice lattice, ElementIndex elements, ImmutableArray<Magnet> magnets, Findings findings)
{
    /// <summary>The share by which a bunch must change before that is named as a cause, or gets a row in a replay.</summary>
    private const double GaugeDeadband = 0.1;

    private static readonly DeadbandOptions Defaults = new();

    private readonly ILookup<int, (Magnet Magnet, Winding Winding)> _driven =
        magnets.SelectMany(magnet => magnet.Windings, (magnet, winding) => (magnet, winding)).ToLookup(pair => pair.winding.Input);

    private readonly Dictionary<int, double> _typicalStrengths = [];

    public required SiteBeam Beam { get; init; }

    public required ImmutableArray<LiveDevice> Devices { get; init; }

    public ImmutableArray<Input> Describe(
        IReadOnlyList<IReadOnlyList<ChannelRow>> rowsByInput, Dictionary<int, double> referenceValues, SourceLocation siteFile)
    {
        List<Input> inputs =
        [
            .. rowsByInput.Select((rows, index) => rows[0].Quantity.Kind == InputKind.Bpm ? DescribeBpm(index, rows[0])
                : rows[0].Quantity.IsPosition ? DescribeDevice(index, rows)
                : DescribeSupply(index, rows, referenceValues.TryGetValue(index, out var value) ? value : null)),
        ];
        AddBeamInputs(inputs, siteFile);
        var labels = inputs.CountBy(input => input.Label).ToDictionary();
        return [.. inputs.Select(input => labels[input.Label] == 1 ? input : input with { Label = $"{input.Label} ({input.Pv})" })];
    }

    private static string LengthUnit(double scaleM) =>
        Math.Abs(scaleM) switch { 1 => "m", 1e-3 => "mm", 1e-6 => "um", 1e-9 => "nm", _ => "" };

    /// <summary>
    /// A gap is on its way to its setpoint for much of the day, and the model follows the readback, so the two may disagree.
    /// </summary>
    private Input DescribeDevice(int index, IReadOnlyList<ChannelRow> rows)
    {
        var (row, isGap) = (rows[0], rows[0].Quantity.Kind == InputKind.Gap);
        var moved = Devices.Where(device => (isGap ? device.Gap : device.Phase)?.Input == index).ToList();
        var names = moved.Count > 1 ? $"{moved[0].Name} and {moved.Count - 1} more" : moved.FirstOrDefault()?.Name ?? row.Element;
        var label = rows.Select(other => other.Label).FirstOrDefault(given => given is not null) ?? (isGap ? names : $"{names} phase");
        var input = new Input(index, row.Quantity.Kind, row.Pv, label) { SetpointPv = row.SetpointPv };
        if (moved.MaxBy(device => device.DesignGapM) is not { } widest)
        {
            // Its device was refused.
            return input with { IsUsed = false };
        }

        var (winding, designM) = isGap ? (widest.Gap!, widest.DesignGapM) : (widest.Phase!, widest.DesignPhaseM);
        var isLinear = winding.Curve == Curve.Identity;
        var designValue = isLinear ? Math.Round((designM / winding.Factor) + winding.ValueOffset, 9) : winding.ValueFor(designM);
        if (!double.IsFinite(designValue))
        {
            findings.Error(row.Location, $"no value of {row.Pv} gives the design's {row.Quantity} of {designM * 1e3:G6} mm");
        }

        var scale = isLinear ? winding.Factor : winding.SlopeAt(designValue);
        return input with
        {
            Unit = row.Unit ?? (isLinear && row.Offset == 0 ? LengthUnit(scale) : ""),
            Scale = scale,
            Deadband = rows.Min(other => other.Deadband) ?? Deadband(options.Deadbands),
            Resolution = Deadband(Defaults),
            DesignValue = designValue,
            Range = (rows.Max(other => other.Min) ?? double.NegativeInfinity, rows.Min(other => other.Max) ?? double.PositiveInfinity),
        };

        double Deadband(DeadbandOptions deadbands) => Math.Abs((isGap ? deadbands.GapUm : deadbands.PhaseUm) * 1e-6 / scale);
    }

    private Input DescribeBpm(int index, ChannelRow row)
    {
        var (name, scale) = (elements.NameOf(elements.Find(row.Element)[0]), row.Scale!.Value);
        return new(index, InputKind.Bpm, row.Pv, row.Label ?? $"{name} {row.Quantity}")
        {
            Unit = row.Unit ?? LengthUnit(scale),
            Scale = scale,
            Deadband = row.Deadband ?? Math.Abs(options.Deadbands.BpmUm * 1e-6 / scale),
            Resolution = Math.Abs(Defaults.BpmUm * 1e-6 / scale),
            DesignValue = row.Offset,
            IsUsed = mode == OrbitMode.Measured
                && !options.Orbit.Exclude.Any(pattern => ElementIndex.Matches(pattern, name) || ElementIndex.Matches(pattern, row.Pv)),
        };
    }

    private Input DescribeSupply(int index, IReadOnlyList<ChannelRow> rows, double? reference)
    {
        var driven = _driven[index].ToArray();
        var designValue = reference ?? DesignValue(driven);
        var resolution = Deadband(Defaults);
        var deadband = rows.Min(row => row.Deadband) ?? Deadband(options.Deadbands);
        return new(
            index,
            rows[0].Quantity.Kind,
            rows[0].Pv,
            rows.Select(row => row.Label).FirstOrDefault(label => label is not null) ?? Label(driven))
        {
            SetpointPv = rows[0].SetpointPv,
            Unit = rows[0].Unit ?? "A",
            Deadband = deadband,
            Resolution = resolution,
            DesignValue = designValue,
            Range = (
                rows.Max(row => row.Min) ?? driven.Max(pair => pair.Winding.Curve.Range.Min + pair.Winding.ValueOffset),
                rows.Min(row => row.Max) ?? driven.Min(pair => pair.Winding.Curve.Range.Max + pair.Winding.ValueOffset)),
            MismatchTolerance = options.Deadbands.Mismatch * Math.Max(deadband, resolution),
            IsUsed = mode != OrbitMode.Design || rows.Any(row => row.Quantity.Kind != InputKind.Corrector),
        };

        double Deadband(DeadbandOptions deadbands) => driven
            .Select(pair => Math.Abs(SmallStep(pair.Magnet, deadbands) / (pair.Magnet.Gain * pair.Winding.SlopeAt(designValue))))
            .Where(double.IsFinite)
            .DefaultIfEmpty(0)
            .Min();
    }

    private string Label((Magnet Magnet, Winding Winding)[] driven)
    {
        var magnet = driven.Select(pair => pair.Magnet).MinBy(magnet => magnet.Element)!;
        var (name, isCorrector) = (elements.NameOf(magnet.Element), lattice.Elements[magnet.Element].Kind == ElementKind.Corrector);
        var role = magnet.Quantity.Component switch
        {
            Component.HorizontalKick => isCorrector ? " H" : " H corrector",
            Component.VerticalKick => isCorrector ? " V" : " V corrector",
            Component.Skew => " skew",
            _ => "",
        };
        return driven.Length == 1 ? name + role : $"{name}{role} and {driven.Length - 1} more";
    }

    /// <summary>A magnet's first winding carries its design strength, and any other is at rest. Magnets in series share the mean.</summary>
    private double DesignValue((Magnet Magnet, Winding Winding)[] driven)
    {
        var values = new List<double>();
        foreach (var (magnet, winding) in driven.Where(pair => ReferenceEquals(pair.Winding, pair.Magnet.Windings[0])))
        {
            var element = lattice.Elements[magnet.Element];
            var value = winding.ValueFor(
                magnet.Quantity.Of(element) - magnet.Windings.Skip(1).Sum(other => other.Strength(other.ValueOffset)));
            if (double.IsFinite(value))
            {
                values.Add(value);
            }
            else
            {
                findings.Warn(
                    winding.Location, $"no current gives {element.Name} its design {magnet.Quantity} of {magnet.Quantity.Of(element):G6}");
            }
        }

        return values.Count > 0 ? values.Average() : driven[0].Winding.ValueOffset;
    }

    /// <summary>The change of strength that one deadband stands for.</summary>
    private double SmallStep(Magnet magnet, DeadbandOptions deadbands)
    {
        var (quantity, design) = (magnet.Quantity, magnet.Quantity.Of(lattice.Elements[magnet.Element]));
        if (quantity.Kind == InputKind.Corrector)
        {
            return deadbands.CorrectorUrad * 1e-6;
        }

        var share = quantity.Order switch { 0 => deadbands.Dipole, 1 => deadbands.Quadrupole, _ => deadbands.Sextupole };
        return share * (design == 0 || quantity.Component == Component.Skew ? TypicalStrength(quantity.Order) : design);
    }

    /// <summary>The scale for a magnet that is off by design: the mean of the ring's others of that order.</summary>
    private double TypicalStrength(int order) => _typicalStrengths.TryGetValue(order, out var known)
        ? known
        : _typicalStrengths[order] = lattice.Elements.Select(element => Math.Abs(element.Normal(order)))
        .Where(strength => strength > 0).DefaultIfEmpty(1).Average();

    private void AddBeamInputs(List<Input> inputs, SourceLocation siteFile)
    {
        var (beam, deadbands, energyGeV) = (options.Beam, options.Deadbands, lattice.EnergyGeV ?? 0);
        var trims = !options.TuneTrim.Families.IsEmpty;
        Add(InputKind.TuneX, "measured horizontal tune", "", beam.TuneX, deadbands.Tune, Defaults.Tune, double.NaN, trims);
        Add(InputKind.TuneY, "measured vertical tune", "", beam.TuneY, deadbands.Tune, Defaults.Tune, double.NaN, trims);
        Add(
            InputKind.RfFrequency,
            "RF frequency",
            "Hz",
            beam.Rf,
            deadbands.RfHz,
            Defaults.RfHz,
            beam.NominalRfHz ?? double.NaN,
            beam.NominalRfHz is not null);
        Add(
            InputKind.Energy,
            "beam energy",
            "GeV",
            beam.Energy,
            deadbands.Energy * energyGeV,
            Defaults.Energy * energyGeV,
            energyGeV,
            isUsed: true);

        // Only the presence of a beam matters to the model, so no change of current is large enough by itself.
        var (lifetime, hasLifetime) = (options.Lifetime, Beam.LacksLifetime is null);
        var storedMa = lifetime.Bunches is null ? beam.MinimumCurrentMa + 1 : (lifetime.Bunches * lifetime.BunchCurrentMa) ?? double.NaN;
        var needsCurrent = trims || mode == OrbitMode.Measured || hasLifetime;
        Add(InputKind.BeamCurrent, "beam current", "mA", beam.Current, double.MaxValue, 0.1, storedMa, needsCurrent);

        var cavityMV = Beam.Rf.VoltageV / 1e6 / options.Rf.Voltages.Length;
        foreach (var voltage in options.Rf.Voltages)
        {
            var (deadband, resolution) = (deadbands.RfVoltage * (cavityMV ?? 1), Defaults.RfVoltage * (cavityMV ?? 1));
            Add(InputKind.RfVoltage, "RF voltage", "MV", voltage, deadband, resolution, cavityMV ?? double.NaN, Beam.LacksRf is null);
        }

        AddGauge(InputKind.BunchCurrent, "bunch current", "mA", lifetime.BunchCurrent, lifetime.BunchCurrentMa, usual: 1);
        AddGauge(InputKind.EmittanceY, "vertical emittance", "pm", lifetime.EmittanceY, lifetime.EmittanceYPm, usual: 10);
        AddGauge(InputKind.BunchLengthening, "bunch lengthening", "", lifetime.Lengthening, lifetime.LengtheningFactor, usual: 1);
        Add(InputKind.GasLifetime, "gas lifetime", "h", lifetime.Gas, double.MaxValue, 1, lifetime.GasHours ?? double.NaN, hasLifetime);
        Add(InputKind.MeasuredLifetime, "measured lifetime", "h", lifetime.Measured, double.MaxValue, 0.1, double.NaN, hasLifetime);

        void AddGauge(InputKind kind, string label, string unit, ScaledPv source, double? design, double usual)
        {
            var deadband = GaugeDeadband * (design ?? usual);
            Add(kind, label, unit, source, deadband, deadband, design ?? double.NaN, hasLifetime);
        }

        void Add(InputKind kind, string label, string unit, ScaledPv source, double deadband, double resolution, double design, bool isUsed)
        {
            if (string.IsNullOrEmpty(source.Pv))
            {
                return;
            }

            var pv = PvName.Plain(source.Pv);
            var fault = ChannelTable.FaultOfPv(pv)
                ?? (source.Scale <= 0 ? "its scale must be positive" : null)
                ?? (inputs.Find(input => input.Pv == pv || input.SetpointPv == pv) is { } other ? $"{pv} is already {other.Label}" : null);
            if (fault is not null)
            {
                findings.Error(siteFile, $"the {label}: {fault}");
                return;
            }

            inputs.Add(new(inputs.Count, kind, pv, label)
            {
                Unit = source.Scale == 1 ? unit : "",
                Scale = source.Scale,
                Deadband = Math.Min(deadband / source.Scale, double.MaxValue),
                Resolution = resolution / source.Scale,
                DesignValue = design / source.Scale,
                Threshold = kind == InputKind.BeamCurrent ? beam.MinimumCurrentMa / source.Scale : null,
                IsUsed = isUsed,
            });
        }
    }
}
