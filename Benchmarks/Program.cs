using System.CommandLine;
using Aia.Benchmarks.Accuracy;
using Aia.Benchmarks.Advice;
using Aia.Benchmarks.ChannelAccess;
using Aia.Benchmarks.Footprints;
using Aia.Benchmarks.Formats;
using Aia.Benchmarks.Machine;
using Aia.Benchmarks.Replay;
using Aia.Benchmarks.Speed;

var root = new RootCommand("Benchmarks of aia. Run them in Release, on a quiet machine.")
{
    SpeedBenchmark.Create(),
    AccuracyBenchmark.Create(),
    AdviceBenchmark.Create(),
    JitterBenchmark.Create(),
    FootprintBenchmark.Create(),
    OrbitFitBenchmark.Create(),
    HiddenRingBenchmark.Create(),
    ReadingBenchmark.Create(),
    CaTimeBenchmark.Create(),
    SoakBenchmark.Create(),
    ReplayBenchmark.Create(),
};

return await root.Parse(args).InvokeAsync();
