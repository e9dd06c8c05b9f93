namespace Aia.Service.Simulation;

/// <summary>Something that can befall the simulated machine. The numbers are those of the scenario PV.</summary>
internal enum Scenario
{
    Restore,
    SupplyTrip,
    SlowDrift,
    OrbitBump,
    StuckBpm,
    WildBpm,
    BeamLoss,
    IocOutage,
    RfSag,
    CloseGap,
}

internal sealed record ScenarioInfo(Scenario Scenario, string Title, string Description);

internal static class Scenarios
{
    /// <summary>In the order of their numbers.</summary>
    public static ImmutableArray<ScenarioInfo> All { get; } =
    [
        new(Scenario.Restore, "Restore", "Ends every fault, and puts every supply back to its first setting."),
        new(Scenario.SupplyTrip, "Supply trip", "A sextupole supply falls to zero, while its setpoint stays."),
        new(Scenario.SlowDrift, "Slow drift", "A quadrupole supply creeps 1 % above its setpoint in a minute."),
        new(Scenario.OrbitBump, "Orbit bump", "Three correctors make a closed horizontal bump of 1 mm."),
        new(Scenario.StuckBpm, "Stuck BPM", "The BPM at the top of the bump keeps its present reading."),
        new(Scenario.WildBpm, "Wild BPM", "One more BPM reads a few millimetres wrong."),
        new(Scenario.BeamLoss, "Beam loss", "The current falls to zero, and the BPMs and tunes turn INVALID."),
        new(Scenario.IocOutage, "IOC outage", "The simulated IOC goes away for a while."),
        new(Scenario.RfSag, "RF sag", "The RF voltage falls to half, which shortens the lifetime."),
        new(Scenario.CloseGap, "Close a gap", "The strongest insertion device closes to its narrowest gap."),
    ];
}
