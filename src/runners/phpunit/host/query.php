<?php

// Answers one JSON query from stdin. The answer goes to a file, because the project's code may print anything.

declare(strict_types=1);

namespace PHPUnit\Paralane;

require __DIR__ . '/autoload.php';

(static function (array $query): void {
    $reply = static function (array $answer) use ($query): void {
        file_put_contents($query['answerFile'], Session::encode($answer));
    };
    try {
        if ($query['topic'] === 'project') {
            $reply(['value' => Project::describe($query)]);
        } elseif ($query['topic'] === 'coverage') {
            $reply(['value' => Coverage\Merger::merge($query)]);
        } elseif ($query['topic'] === 'attributes') {
            $reply(['value' => array_map([Attributes::class, 'ofTestClass'], $query['files'])]);
        } elseif ($query['topic'] === 'compile') {
            $reply(['value' => CodeCache::compile($query['files'])]);
        } else {
            Symbols::find($query, static fn (array $found) => $reply(['value' => $found]));
        }
    } catch (\Throwable $thrown) {
        $reply(['error' => $thrown->getMessage()]);
    }
})(json_decode(stream_get_contents(STDIN), true));
