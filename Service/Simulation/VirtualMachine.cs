using Aia.Physics.Beams;
using Aia.Physics.Correction;
using Aia.Physics.Optics;
using Aia.Service.Machine;
using Aia.Service.Sites;
using Aia.Service.Sites.Binding;
using Aia.Service.Sites.Tables;
using MathNet.Numerics.Distributions;

namespace Aia.Service.Simulation;

/// <summary>The simulated machine, without sockets or a clock: supplies, a beam, instruments and faults. Not thread-safe.</summary>
internal sealed class VirtualMachine
{
    private const double StoredCurrentMa = 400;
    private const double UsualVoltageOverLoss = 4;
    private const double BumpHeightM = 1e-3;
    private const double NoisePerResolution = 0.1;
    private const double SpeedOfLightMPerS = 299_792_458;

    private readonly Site _site;
    private readonly HiddenRing _ring;
    private readonly LifetimeMonitor _lifetime;
    private readonly Random _random;
    private readonly double _noise, _nominalRfHz, _momentumCompaction;

    /// <summary>By input; null for what cannot be set.</summary>
    private readonly Supply?[] _supplies;
    private readonly double[] _initial;
    private readonly Dictionary<int, double> _stuck = [], _wildOffsets = [];
    private readonly double[] _truth;
    private double[] _solvedFor = [];
    private bool _beamLost;

    /// <summary>A quiet machine has no hidden errors and no noise, and its supplies step at once.</summary>
    public VirtualMachine(Site site, bool quiet)
    {
        var options = quiet
            ? site.Options.Simulator with { QuadrupoleOffsetUm = 0, GradientError = 0, Unmodelled = 0, Noise = 0, RampSeconds = 0 }
            : site.Options.Simulator;
        (_site, _random, _noise) = (site, new(options.Seed), options.Noise);
        _ring = new(site, options, _random);
        var revolutionHz = SpeedOfLightMPerS / site.Lattice.CircumferenceM;
        _nominalRfHz = site.Options.Beam.NominalRfHz ?? Math.Round(Math.Max(1, Math.Round(500e6 / revolutionHz)) * revolutionHz);
        _momentumCompaction = _ring.Design.MomentumCompaction() is { } compaction and not 0 ? compaction : double.PositiveInfinity;
        Signals = WithBeamSignals(site);
        _lifetime = new(site);

        var settings = string.IsNullOrEmpty(options.Settings) ? [] : SettingsTable.Read(options.Settings, site);
        _initial = [.. Signals.Select(signal => settings.GetValueOrDefault(signal.Index, FirstValue(signal)))];
        if (_ring.IsMisaligned)
        {
            _ring.CorrectOrbit(_initial);
            if (options.Unmodelled > 0)
            {
                // Miscalibrated correctors leave a few per cent of the orbit.
                _ring.CorrectOrbit(_initial);
            }
        }

        _supplies =
        [
            .. Signals.Select(
                signal => IsSettable(signal) ? new Supply(_initial[signal.Index], HasReadback(signal) ? options.RampSeconds : 0) : null),
        ];
        _truth = new double[Signals.Length];
        ExampleSupply = _ring.Strongest(InputKind.Sextupole);
        Advance(TimeSpan.Zero);
    }

    /// <summary>The site's inputs, then the tune, RF, current and lifetime PVs that the site does not name.</summary>
    public ImmutableArray<Input> Signals { get; }

    /// <summary>The supply that <see cref="Scenario.SupplyTrip"/> trips; null if the site has none.</summary>
    public Input? ExampleSupply { get; }

    /// <summary>The true ring at the beam's momentum, for checking what is inferred from the PVs.</summary>
    public RingOptics TrueOptics { get; private set; } = null!;

    public static bool IsSettable(Input signal) => signal.IsSetting || signal.Kind == InputKind.GasLifetime;

    /// <summary>Whether the PV that is read differs from the one that is set.</summary>
    public static bool HasReadback(Input signal) => signal.SetpointPv is not null && signal.SetpointPv != signal.Pv;

    /// <summary>NaN for what cannot be set.</summary>
    public double Setpoint(int signal) => _supplies[signal]?.Setpoint ?? double.NaN;

    public void Set(int signal, double value) => _supplies[signal]!.Set(value);

    public void Advance(TimeSpan elapsed)
    {
        Array.ForEach(_supplies, supply => supply?.Advance(elapsed.TotalSeconds));
        _lifetime.Advance(elapsed);
        double[] outputs = [.. _supplies.Select(supply => supply?.Output ?? double.NaN)];
        if (!outputs.SequenceEqual(_solvedFor))
        {
            _solvedFor = outputs;
            Solve(outputs);
        }
    }

    /// <summary>What one PV shows now, with fresh noise.</summary>
    public Reading Read(int index)
    {
        var (signal, truth) = (Signals[index], _truth[index]);
        if (_stuck.TryGetValue(index, out var frozen))
        {
            return Reading.Good(frozen);
        }

        if (!IsSettable(signal) && (_beamLost || TrueOptics.Status != MotionStatus.Stable))
        {
            return new(0, signal.Kind == InputKind.BeamCurrent ? Quality.Good : Quality.Invalid);
        }

        truth = signal.Kind == InputKind.MeasuredLifetime ? _lifetime.Hours / signal.Scale : truth;
        var rms = signal.SetpointPv == signal.Pv ? 0 : _noise * NoisePerResolution * signal.Resolution;
        return Reading.Good(truth + _wildOffsets.GetValueOrDefault(index) + (rms > 0 ? Normal.Sample(_random, 0, rms) : 0));
    }

    /// <summary>What a client would see of the site's inputs now.</summary>
    public MachineState Snapshot() =>
        new(default, [.. _site.Inputs.Select(input => Read(input.Index))])
        {
            Setpoints = [.. _site.Inputs.Select(input => Setpoint(input.Index))],
        };

    /// <summary>Starts a scenario, and says what it did. An outage is the IOC's business.</summary>
    public string Trigger(Scenario scenario) => scenario switch
    {
        Scenario.SupplyTrip => Disturb(ExampleSupply, supply => supply.Trip(), "tripped"),
        Scenario.SlowDrift => Disturb(_ring.Strongest(InputKind.Quadrupole), supply => supply.StartDrift(), "is drifting"),
        Scenario.OrbitBump => MakeBump(),
        Scenario.StuckBpm => StickBpm(),
        Scenario.WildBpm => SpoilBpm(),
        Scenario.BeamLoss => LoseBeam(),
        Scenario.RfSag => SagRf(),
        Scenario.CloseGap => CloseGap(),
        Scenario.Restore => Restore(),
        _ => throw new ArgumentOutOfRangeException(nameof(scenario)),
    };

    private static ImmutableArray<Input> WithBeamSignals(Site site)
    {
        var voltageMV = site.Beam.Rf.VoltageV / 1e6 ?? 0;
        Input[] own =
        [
            new(0, InputKind.TuneX, "TUNE:X", "horizontal tune") { Resolution = 2e-4 },
            new(0, InputKind.TuneY, "TUNE:Y", "vertical tune") { Resolution = 2e-4 },
            new(0, InputKind.RfFrequency, "RF:FREQ", "RF frequency") { Resolution = 1, Unit = "Hz", DesignValue = double.NaN },
            new(0, InputKind.BeamCurrent, "CURRENT", "beam current") { Resolution = 0.1, Unit = "mA" },
            new(0, InputKind.RfVoltage, "RF:VOLTAGE", "RF voltage") { Resolution = 0.01, Unit = "MV", DesignValue = voltageMV },
            new(0, InputKind.MeasuredLifetime, "LIFETIME", "measured lifetime") { Resolution = 0.1, Unit = "h" },
        ];
        var lacking = own.Where(signal => site.Find(signal.Kind) is null)
            .Where(signal => signal.Kind != InputKind.RfVoltage || site.Beam.LacksRf is null)
            .Where(signal => signal.Kind != InputKind.MeasuredLifetime || site.Beam.LacksLifetime is null);
        return
        [
            .. site.Inputs,
            .. lacking.Select((signal, i) => signal with { Index = site.Inputs.Length + i, Pv = $"{site.Options.Prefix}SIM:{signal.Pv}" }),
        ];
    }

    private static IEnumerable<BpmPlane> Planes(Bpm bpm) => new[] { bpm.X, bpm.Y }.OfType<BpmPlane>();

    /// <summary>The design value, or one of a usual light source where the site gives none.</summary>
    private double FirstValue(Input signal) => double.IsFinite(signal.DesignValue) ? signal.DesignValue : signal.Kind switch
    {
        InputKind.RfFrequency => _nominalRfHz,
        InputKind.RfVoltage => UsualVoltageOverLoss * EnergyLossMeV() / Signals.Count(other => other.Kind == signal.Kind),
        InputKind.BunchCurrent => 0.5,
        InputKind.EmittanceY => 10,
        InputKind.GasLifetime => 40,
        _ => double.NaN,
    } / signal.Scale;

    private double EnergyLossMeV() => StoredBeam.Of(_site.Lattice, _site.Beam.Rf).Equilibrium?.EnergyLossEv / 1e6 ?? 1;

    private void Solve(double[] outputs)
    {
        var delta = (1 - (Scaled(InputKind.RfFrequency)!.Value / _nominalRfHz)) / _momentumCompaction;
        TrueOptics = RingOptics.Solve(_ring.At(outputs[.._site.Inputs.Length], Scaled(InputKind.Energy)), Math.Clamp(delta, -0.5, 0.5));
        var tune = TrueOptics.Modes?.FractionalTune ?? default;
        foreach (var signal in Signals)
        {
            _truth[signal.Index] = signal.Kind switch
            {
                InputKind.TuneX => tune.X / signal.Scale,
                InputKind.TuneY => tune.Y / signal.Scale,
                InputKind.BeamCurrent => StoredCurrentMa / signal.Scale,
                _ => outputs[signal.Index],
            };
        }

        var ring = TrueOptics.Lattice.SeenAt(TrueOptics.Delta) with { EnergyGeV = Scaled(InputKind.Energy) ?? _site.Lattice.EnergyGeV };
        var voltageMV = Signals.Where(signal => signal.Kind == InputKind.RfVoltage).Sum(signal => outputs[signal.Index] * signal.Scale);
        _lifetime.Follow(ring, voltageMV, new(default, [.. _site.Inputs.Select(input => Reading.Good(_truth[input.Index]))]));

        var orbit = TrueOptics.Orbit();
        foreach (var bpm in orbit.IsEmpty ? [] : _site.Bpms)
        {
            var readingM = _ring.Unmodelled.Reading(bpm.Element, orbit[bpm.Element]);
            foreach (var plane in Planes(bpm))
            {
                _truth[plane.Input] = plane.ValueAt(plane == bpm.X ? readingM.X : readingM.Y);
            }
        }

        double? Scaled(InputKind kind) =>
            Signals.FirstOrDefault(signal => signal.Kind == kind) is { } signal ? outputs[signal.Index] * signal.Scale : null;
    }

    private string Disturb(Input? input, Action<Supply> fault, string predicate)
    {
        if (input is null)
        {
            return "The site has no supply.";
        }

        fault(_supplies[input.Index]!);
        return $"{input.Label} ({input.SetpointPv ?? input.Pv}) {predicate}.";
    }

    private string MakeBump()
    {
        if (_ring.Bump(_initial, BumpHeightM) is not var (settings, top))
        {
            return "The site lacks the correctors or BPMs for a bump.";
        }

        foreach (var (input, value) in settings)
        {
            Set(input, value);
        }

        return $"{string.Join(", ", settings.Select(setting => Signals[setting.Input].Label))} make a bump of {BumpHeightM * 1e3} mm at {top.Name}.";
    }

    private string StickBpm()
    {
        if ((_ring.Bump(_initial, BumpHeightM)?.Top ?? _site.Bpms.FirstOrDefault()) is not { } bpm)
        {
            return "The site has no BPM.";
        }

        foreach (var plane in Planes(bpm))
        {
            _stuck[plane.Input] = Read(plane.Input).Value;
        }

        return $"{bpm.Name} is stuck. An orbit bump will show it.";
    }

    private string SpoilBpm()
    {
        if (_site.Bpms.Where(bpm => !Planes(bpm).Any(plane => _wildOffsets.ContainsKey(plane.Input))).ToArray() is not { Length: > 0 } sound)
        {
            return "The site has no sound BPM.";
        }

        var wild = sound[_random.Next(sound.Length)];
        foreach (var plane in Planes(wild))
        {
            _wildOffsets[plane.Input] = (_random.Next(2) == 0 ? -1 : 1) * ContinuousUniform.Sample(_random, 2e-3, 5e-3) / plane.ScaleM;
        }

        return $"{wild.Name} reads wildly.";
    }

    private string CloseGap()
    {
        var device = _site.Devices
            .Where(movable => movable.Gap is not null)
            .MaxBy(movable => movable.Maps.Maps.Max(map => map.Device.SecondOrder.Linear.FocusY));
        if (device?.Gap is not { } drive)
        {
            return "The site has no insertion device with a gap.";
        }

        var phaseM = device.PositionAt(Setpoint).PhaseM;
        var (gap, value) = (Signals[drive.Input], drive.ValueFor(device.Maps.NarrowestGapM(phaseM)));
        Set(gap.Index, value);
        return $"{gap.Label} ({gap.SetpointPv ?? gap.Pv}) closes to {device.Maps.NarrowestGapM(phaseM) * 1e3:G4} mm.";
    }

    private string SagRf()
    {
        var cavities = Signals.Where(signal => signal.Kind == InputKind.RfVoltage).ToList();
        cavities.ForEach(cavity => Set(cavity.Index, _initial[cavity.Index] / 2));
        return cavities.Count == 0 ? "The site does not know its RF." : $"The RF voltage ({cavities[0].Pv}) has fallen to half.";
    }

    private string LoseBeam()
    {
        _beamLost = true;
        return "The beam is lost.";
    }

    private string Restore()
    {
        foreach (var (supply, initial) in _supplies.Zip(_initial))
        {
            supply?.Repair();
            supply?.Set(initial);
        }

        _stuck.Clear();
        _wildOffsets.Clear();
        _beamLost = false;
        return "The machine is restored.";
    }
}
