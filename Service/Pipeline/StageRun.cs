using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Service.Sites;

namespace Aia.Service.Pipeline;

/// <summary>All that a stage is given for one calculation.</summary>
/// <param name="Runner">For a stage that tries other states.</param>
/// <param name="View">The state, its reference, and the answer of the stage that it follows.</param>
/// <param name="Cancellation">Set when the daemon stops, or the request is replaced or withdrawn.</param>
internal sealed record StageRun(StageRunner Runner, View View, CancellationToken Cancellation)
{
    /// <summary>What was asked of this stage, if anything.</summary>
    public object? Request { get; init; }

    /// <summary>Takes the share of the work that is done.</summary>
    public Action<double> Progress { get; init; } = _ => { };

    /// <summary>Takes an answer that is worth showing until the final one comes.</summary>
    public Action<object> Interim { get; init; } = _ => { };

    public Site Site => View.Site;

    /// <summary>For a machine stage, which is only run where there is one.</summary>
    public RingAnalysis Analysis => View.Result.Analysis!;

    /// <summary>The site's choices, with the threads that this run may use.</summary>
    public TrackingOptions Tracking => Runner.Tracking;
}
