using Aia.Epics.ChannelAccess;
using Aia.Service.Sites;

namespace Aia.Service.Machine;

/// <summary>What one read of every PV of a site gave.</summary>
/// <param name="State">An input that gave no number is missing.</param>
/// <param name="Probes">By PV, setpoints too: the sample with its stamp, or why there is none.</param>
/// <param name="RecordProblems">What only the records' other fields show.</param>
internal sealed record MachineProbe(MachineState State, Dictionary<string, NumberProbe> Probes, ImmutableArray<InputProblem> RecordProblems)
{
    public static async Task<MachineProbe> ReadAsync(Site site, CaClientOptions network, TimeSpan timeout, CancellationToken cancellation)
    {
        await using var client = new CaClient(network);
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(timeout);
        var probes = await client.ProbeNumbersAsync(
            site.Inputs.SelectMany(input => new[] { input.Pv, input.SetpointPv ?? input.Pv }), deadline.Token);
        cancellation.ThrowIfCancellationRequested();
        var state = new MachineState(DateTimeOffset.UtcNow, [.. site.Inputs.Select(input => ReadingOf(input.Pv))])
        {
            Setpoints =
            [
                .. site.Inputs.Select(
                    input => ReadingOf(input.SetpointPv ?? input.Pv) is { IsUsable: true } setpoint ? setpoint.Value : double.NaN),
            ],
        };
        return new(
            state, probes, await RecordAudit.RunAsync(client, site.Inputs.Where(input => state[input.Index].IsConnected), cancellation));

        Reading ReadingOf(string pv) => probes[pv].Sample is { } sample ? Reading.Of(sample) : Reading.Missing;
    }
}
