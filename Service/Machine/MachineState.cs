using Aia.Service.Sites;

namespace Aia.Service.Machine;

/// <summary>One consistent snapshot of the machine. The modelled ring depends on nothing else.</summary>
/// <param name="Time">When it was taken.</param>
/// <param name="Readings">One for each of the site's inputs.</param>
internal sealed record MachineState(DateTimeOffset Time, ImmutableArray<Reading> Readings)
{
    /// <summary>
    /// One for each input, NaN where unknown; or empty. They only serve to name a supply that does not follow its setpoint.
    /// </summary>
    public ImmutableArray<double> Setpoints { get; init; } = [];

    /// <summary>The state whose fitted misalignments and tune trim are held; null to fit this state's own.</summary>
    public MachineState? FitFrom { get; init; }

    public Reading this[int input] => Readings[input];

    public static MachineState Empty(Site site) => new(default, [.. site.Inputs.Select(_ => Reading.Missing)]);

    /// <summary>Every supply at its design value, with a beam on the design orbit. Tunes are not measured.</summary>
    public static MachineState Design(Site site) =>
        new(
            default,
            [.. site.Inputs.Select(input => double.IsFinite(input.DesignValue) ? Reading.Good(input.DesignValue) : new(double.NaN, Quality.Design))]);

    public MachineState With(int input, Reading reading) => this with { Readings = Readings.SetItem(input, reading) };

    /// <summary>The same machine, errors and all, once some inputs have been set to other values.</summary>
    public MachineState WhatIf(IEnumerable<(int Input, double Value)> changes)
    {
        var (readings, setpoints) = (Readings.ToBuilder(), Setpoints.ToBuilder());
        foreach (var (input, value) in changes)
        {
            readings[input] = Reading.Good(value);
            if (setpoints.Count > 0)
            {
                setpoints[input] = value;
            }
        }

        return this with { Readings = readings.DrainToImmutable(), Setpoints = setpoints.DrainToImmutable(), FitFrom = FitFrom ?? this };
    }
}
