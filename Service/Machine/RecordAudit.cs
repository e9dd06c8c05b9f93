using Aia.Epics.ChannelAccess;
using Aia.Service.Sites;

namespace Aia.Service.Machine;

/// <summary>Looks in the inputs' records for what their values and alarms do not show.</summary>
internal static class RecordAudit
{
    /// <summary>Not every server has these fields, and one that lacks them never answers.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    /// <param name="client">A client of the machine.</param>
    /// <param name="inputs">Connected ones. Elements of arrays, and fields other than VAL, have no such record.</param>
    /// <param name="cancellation">Stops it.</param>
    public static async Task<ImmutableArray<InputProblem>> RunAsync(
        CaClient client, IEnumerable<Input> inputs, CancellationToken cancellation)
    {
        Input[] records = [.. inputs.Where(input => input.IsUsed && !input.Pv.Contains('.', StringComparison.Ordinal))];
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(Patience);
        var fields = await client.ProbeNumbersAsync(
            records.SelectMany(input => new[] { $"{input.Pv}.MDEL", $"{input.Pv}.SIMM" }), deadline.Token);
        cancellation.ThrowIfCancellationRequested();
        return [.. records.SelectMany(ProblemsOf)];

        IEnumerable<InputProblem> ProblemsOf(Input input)
        {
            // With SIMS at its default, a simulated record raises no alarm.
            if (fields[$"{input.Pv}.SIMM"].Sample?.Value.Number > 0)
            {
                yield return InputProblem.Of(input, ProblemKind.Doubtful, false, new Reading(0, Quality.Simulated).Doubt!);
            }

            var deadband = Math.Max(input.Deadband, input.Resolution);
            if (fields[$"{input.Pv}.MDEL"].Sample?.Value.Number is { } mdel && mdel > deadband)
            {
                var words = $"has an MDEL of {mdel:G3}, {mdel / deadband:G2} times our deadband, so smaller changes are missed";
                yield return InputProblem.Of(input, ProblemKind.Coarse, false, words);
            }
        }
    }
}
