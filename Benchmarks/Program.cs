using System.CommandLine;
using Aia.Benchmarks.Accuracy;
using Aia.Benchmarks.ChannelAccess;
using Aia.Benchmarks.Machine;

var root = new RootCommand("Benchmarks of aia. Run them in Release, on a quiet machine.")
{
    AccuracyBenchmark.Create(),
    OrbitFitBenchmark.Create(),
    CaTimeBenchmark.Create(),
    SoakBenchmark.Create(),
};

return await root.Parse(args).InvokeAsync();
